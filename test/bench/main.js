// `npm run bench [word…]`: each target, measured beside its baseline. docs/performance.md has the method.
import * as lockstep from './lockstep.js';
import { inProcess, memoryMb, sideBySide, startMs, withRoundTrips } from './processes.js';

const VGECKO = ['dist/vgecko.cjs', '--json', '--tcp', '0', '--log-level', 'warn'];
const SL_BT = [...VGECKO, '--api', '9.0'];
const ECHO = ['test/bench/echo.js'];
const BARE_NODE = ['-e', 'console.log(); setTimeout(() => {}, 1e6)'];

const call = (measure) => measure();
const figure = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 });
const atMost = (limit, unit) => (value) => [value <= limit, `${figure(value)}${unit}`, `≤ ${limit}${unit}`];
const atLeast = (limit, unit) => (value) => [value >= limit, `${figure(value)}${unit}`, `≥ ${limit}${unit}`];

/** For work that has no baseline in this project. */
const noTarget = (unit) => (value) => [undefined, `${figure(value)}${unit}`, ''];

async function start(command) {
  const [own, bare] = await sideBySide(21, [command, BARE_NODE], startMs);
  return [own / bare, `${figure(own)} and ${figure(bare)} ms`];
}

async function hello(command, transport) {
  const [own, echo] = await withRoundTrips(command, transport, (ownBurst) =>
    withRoundTrips(ECHO, transport, (echoBurst) => sideBySide(61, [ownBurst, echoBurst], call)),
  );
  return [(100 * own) / echo, `${figure(own)} and ${figure(echo)} a second`];
}

const inProcessMs = (work) => sideBySide(3, [work], async () => (await inProcess(work)).ms);

async function tenfold(work, count, key) {
  const [many, few] = await sideBySide(3, [10 * count, count], async (n) => (await inProcess(work, n))[key]);
  return [many / few, `${figure(many)} and ${figure(few)} ${key === 'ms' ? 'ms' : 'MB'}`];
}

const ROWS = {
  'start, against bare Node': [atMost(3, '×'), () => start(VGECKO)],
  'hello over TCP, against an echo': [atLeast(70, '%'), () => hello(VGECKO, 'tcp')],
  'hello over the pty, against an echo': [atLeast(70, '%'), () => hello(VGECKO, 'pty')],
  'sl_bt start, against bare Node': [atMost(3, '×'), () => start(SL_BT)],
  'sl_bt hello over TCP, against an echo': [atLeast(70, '%'), () => hello(SL_BT, 'tcp')],
  'sl_bt hello over the pty, against an echo': [atLeast(70, '%'), () => hello(SL_BT, 'pty')],
  'connect, discover, read': [noTarget(' ms'), () => inProcessMs('discover')],
  'connect, pair, read': [noTarget(' ms'), () => inProcessMs('pair')],
  '1000 notifications': [noTarget(' ms'), () => inProcessMs('notify')],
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
  'lockstep, sleeping host, against real time': [atLeast(2000, '×'), lockstep.sleepingHost],
  'lockstep, waking host, against real time': [atLeast(200, '×'), lockstep.wakingHost],
  'lockstep, spinning host, against real time': [atLeast(200, '×'), lockstep.spinningHost],
  'explore under lockstep, against skip': [atLeast(3, '×'), lockstep.exploreAgainstSkip],
};

const words = process.argv.slice(2);
for (const [title, [judge, measure]] of Object.entries(ROWS)) {
  if (words.length > 0 && !words.some((word) => title.includes(word))) continue;
  const [value, details = ''] = await measure();
  const [holds, measured, target] = judge(value);
  console.log(
    holds === undefined ? '    ' : holds ? 'ok  ' : 'MISS',
    title.padEnd(43),
    measured.padStart(13),
    target.padStart(10),
    '',
    details,
  );
}
