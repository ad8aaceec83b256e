// `npm run bench [word…]`: each target, measured beside its baseline. docs/performance.md has the method.
import { inProcess, memoryMb, sideBySide, startMs, withRoundTrips } from './processes.js';

const VGECKO = ['dist/vgecko.cjs', '--json', '--tcp', '0', '--log-level', 'warn'];
const ECHO = ['test/bench/echo.js'];
const BARE_NODE = ['-e', 'console.log(); setTimeout(() => {}, 1e6)'];

const call = (measure) => measure();
const figure = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 });
const atMost = (limit, unit) => (value) => [value <= limit, `${figure(value)}${unit}`, `≤ ${limit}${unit}`];
const atLeast = (limit, unit) => (value) => [value >= limit, `${figure(value)}${unit}`, `≥ ${limit}${unit}`];

async function hello(transport) {
  const [own, echo] = await withRoundTrips(VGECKO, transport, (ownBurst) =>
    withRoundTrips(ECHO, transport, (echoBurst) => sideBySide(61, [ownBurst, echoBurst], call)),
  );
  return [(100 * own) / echo, `${figure(own)} and ${figure(echo)} a second`];
}

/** Bumble is not needed here: its time is known in round trips of the bare echo, which stand in for it. */
async function againstBumble(work, bumbleRoundTrips) {
  const ownMs = async () => (await inProcess(work)).ms;
  const [ms, echo] = await withRoundTrips(ECHO, 'tcp', (echoBurst) =>
    sideBySide(5, [ownMs, echoBurst], call),
  );
  const bumbleMs = (1000 * bumbleRoundTrips) / echo;
  return [bumbleMs / ms, `${figure(ms)} ms; Bumble estimated at ${figure(bumbleMs)} ms`];
}

async function tenfold(work, count, key) {
  const [many, few] = await sideBySide(3, [10 * count, count], async (n) => (await inProcess(work, n))[key]);
  return [many / few, `${figure(many)} and ${figure(few)} ${key === 'ms' ? 'ms' : 'MB'}`];
}

const ROWS = {
  'start, against bare Node': [
    atMost(3, '×'),
    async () => {
      const [own, bare] = await sideBySide(21, [VGECKO, BARE_NODE], startMs);
      return [own / bare, `${figure(own)} and ${figure(bare)} ms`];
    },
  ],
  'hello over TCP, against an echo': [atLeast(70, '%'), () => hello('tcp')],
  'hello over the pty, against an echo': [atLeast(70, '%'), () => hello('pty')],
  'connect, discover, read, against Bumble': [atLeast(10, '×'), () => againstBumble('discover', 412)],
  'connect, pair, read, against Bumble': [atLeast(5, '×'), () => againstBumble('pair', 385)],
  '1000 notifications, against Bumble': [atLeast(10, '×'), () => againstBumble('notify', 4167)],
  'idle connection, against real time': [
    atLeast(10_000, '×'),
    async () => {
      const { ms } = await inProcess('idleDay');
      return [(24 * 3600 * 1000) / ms, `a day in ${figure(ms)} ms`];
    },
  ],
  '1000 beacons in real time, of a core': [
    atMost(25, '%'),
    async () => {
      const { share, reportsPerSecond } = await inProcess('realTimeBeacons', 1000);
      return [100 * share, `${figure(reportsPerSecond)} scan reports a second`];
    },
  ],
  'time of 1000 beacons, against 100': [atMost(15, '×'), () => tenfold('beacons', 100, 'ms')],
  'memory of 1000 beacons, against 100': [atMost(15, '×'), () => tenfold('beacons', 100, 'heapMb')],
  'time of 100 pairs, against 10': [atMost(15, '×'), () => tenfold('pairs', 10, 'ms')],
  'memory of 100 pairs, against 10': [atMost(15, '×'), () => tenfold('pairs', 10, 'heapMb')],
  'memory of one device, over bare Node': [
    atMost(25, ' MB'),
    async () => {
      const [own, bare] = await sideBySide(5, [VGECKO, BARE_NODE], memoryMb);
      return [own - bare, `${figure(own)} and ${figure(bare)} MB`];
    },
  ],
};

const words = process.argv.slice(2);
for (const [title, [judge, measure]] of Object.entries(ROWS)) {
  if (words.length > 0 && !words.some((word) => title.includes(word))) continue;
  const [value, details] = await measure();
  const [holds, measured, target] = judge(value);
  console.log(
    holds ? 'ok  ' : 'MISS',
    title.padEnd(40),
    measured.padStart(13),
    target.padStart(10),
    '',
    details,
  );
}
