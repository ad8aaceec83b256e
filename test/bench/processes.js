// Measurements of child processes, each started in an empty environment.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync, readSync, writeSync } from 'node:fs';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';

const HELLO = Buffer.from('20000100', 'hex');
const WARM_UP_TRIPS = 10_000;
const BURST_TRIPS = 1000;

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median for each subject. They take turns, so that a busy moment falls on all alike. */
export async function sideBySide(rounds, subjects, measure) {
  const samples = subjects.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, subject] of subjects.entries()) samples[index].push(await measure(subject));
  }
  return samples.map(median);
}

/** Starts Node, hands its first line to `use`, and stops it. */
async function withProcess(args, use) {
  const child = spawn(process.execPath, args, { env: {}, stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  try {
    for await (const line of createInterface({ input: child.stdout })) return await use(line, child);
    throw new Error(`node ${args.join(' ')} printed nothing`);
  } finally {
    child.kill();
    await closed;
  }
}

export function startMs(args) {
  const startedMs = performance.now();
  return withProcess(args, () => performance.now() - startedMs);
}

/** Resident memory, once it is ready. */
export function memoryMb(args) {
  return withProcess(args, (_, { pid }) => Number(execFileSync('ps', ['-o', 'rss=', '-p', pid])) / 1024);
}

export function inProcess(work, count = 0) {
  return withProcess(
    ['--expose-gc', '--no-flush-bytecode', 'test/bench/in-process.js', work, count],
    (line) => JSON.parse(line),
  );
}

const CLIENTS = {
  async tcp({ tcp }) {
    const socket = connect({ port: tcp, host: '127.0.0.1', noDelay: true });
    await once(socket, 'connect');
    const run = (trips) =>
      new Promise((resolve) => {
        socket.removeAllListeners('data').on('data', () => (--trips > 0 ? socket.write(HELLO) : resolve()));
        socket.write(HELLO);
      });
    return { run, close: () => socket.destroy() };
  },

  pty({ pty }) {
    const fd = openSync(pty, constants.O_RDWR | constants.O_NOCTTY);
    const reply = Buffer.alloc(64);
    const run = (trips) => {
      while (trips-- > 0) {
        writeSync(fd, HELLO);
        readSync(fd, reply);
      }
    };
    return { run, close: () => closeSync(fd) };
  },
};

/** Starts a server, and hands `use` a function that measures its round trips a second in one short burst. */
export function withRoundTrips(args, transport, use) {
  return withProcess(args, async (line) => {
    const client = await CLIENTS[transport](JSON.parse(line).devices[0]);
    await client.run(WARM_UP_TRIPS);
    const result = await use(async () => {
      const startedMs = performance.now();
      await client.run(BURST_TRIPS);
      return (1000 * BURST_TRIPS) / (performance.now() - startedMs);
    });
    client.close();
    return result;
  });
}
