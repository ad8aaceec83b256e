import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createWorld } from '../../../../emulator/index.ts';
import { replayTrace } from '../../../../emulator/io/trace/replay.ts';
import { InputError } from '../../../../gatt-db/input/input-error.ts';
import { scratchFile, scratchFolder, serve, vgecko } from '../../../support/cli.ts';
import { connect } from '../../../support/world.ts';

const SAMPLE = 'fixtures/formats/trace-v1.jsonl';
const DEVICES = [{ name: 'a' }, { name: 'b' }];

async function pairAndRead(central, peripheral) {
  const { c } = await connect(central, peripheral);
  await central.call('sm_increase_security', { connection: c });
  await central.waitFor('sm_bonded');
  await central.call('gatt_read_characteristic_value', { connection: c, characteristic: 11 });
  await central.waitFor('gatt_procedure_completed');
  await central.call('system_get_random_data', { length: 8 });
}

async function record(spec, options = {}) {
  const trace = join(scratchFolder(), 'trace.jsonl');
  const world = await createWorld({ devices: DEVICES, ...spec }, { trace, ...options });
  await pairAndRead(world.host('a'), world.host('b'));
  await world.close();
  return readFileSync(trace, 'utf8').split('\n');
}

test('the same seed gives the same bytes, with a capture or without, and another seed does not', async () => {
  const first = await record({ seed: 7 });
  expect(await record({ seed: 7 }, { pcap: join(scratchFolder(), 'air.pcap') })).toEqual(first);
  expect((await record({ seed: 8 })).slice(1)).not.toEqual(first.slice(1));
});

test('a run with outside hosts on the real clock replays with no host, and with none of its files', async () => {
  const folder = scratchFolder();
  const [trace, state] = [join(scratchFolder(), 'trace.jsonl'), join(folder, 'a.ps')];
  const earlier = await createWorld({ devices: [{ name: 'a', state }] });
  await earlier.host().call('flash_ps_save', { key: 0x4000, value: Buffer.from('earlier') });
  await earlier.close();

  const devices = [
    { name: 'a', tcp: 0, state, baud: 115_200 },
    { name: 'b', tcp: 0 },
  ];
  const faults = [{ do: 'loss', rate: 0.1 }];
  const running = await serve(
    scratchFile('world.json', { speed: 5, control: 0, devices, faults }),
    '--trace',
    trace,
  );
  const api = (method, path, body?) =>
    fetch(running.ready.control + path, { method, body: JSON.stringify(body) });
  const [a, b] = [await running.host(0), await running.host(1)];
  await a.call('flash_ps_load', { key: 0x4000 });
  await api('DELETE', '/api/faults/1');
  await pairAndRead(a, b);
  await api('POST', '/api/faults', { do: 'loss', rate: 0.2 });
  await api('PATCH', '/api/nodes/b', { position: [5000, 0] });
  await a.waitFor('le_connection_closed');
  await running.stop();
  rmSync(folder, { recursive: true });

  expect(readFileSync(trace, 'utf8')).not.toContain(folder);
  expect(await vgecko('replay', trace)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('the same'),
  });
});

test('a version 1 trace replays whole', () => {
  const observations = readFileSync(SAMPLE, 'utf8').trim().split('\n').length - 2;
  expect(replayTrace(SAMPLE)).toEqual({
    matched: observations,
    difference: undefined,
    release: '0.1.0',
    complete: true,
  });
});

test('the first difference is reported with its line', async () => {
  const lines = await record({});
  const index = lines.findIndex((line) => line.includes('"mtu":247'));
  const trace = scratchFile('trace.jsonl', lines.with(index, lines[index].replace('247', '246')).join('\n'));
  const { code, stderr } = await vgecko('replay', trace);
  expect(code).toBe(1);
  expect(stderr).toMatch(
    new RegExp(`jsonl:${index + 1}: .*\n {2}recorded: .*"mtu":246.*\n {2}replayed: .*"mtu":247`),
  );
});

test('a trace that was cut short, or saved with CRLF and a byte-order mark, replays as far as it goes', () => {
  const text = `\ufeff${readFileSync(SAMPLE, 'utf8').replaceAll('\n', '\r\n').slice(0, -300)}`;
  const { matched, difference } = replayTrace(scratchFile('trace.jsonl', text));
  expect([matched, difference]).toEqual([text.split('\n').length - 2, undefined]);
});

test('a whole last line is compared although an editor took its newline', () => {
  const lines = readFileSync(SAMPLE, 'utf8').split('\n').slice(0, 3);
  const trace = scratchFile('trace.jsonl', lines.join('\n').replace('"application"', '"off"'));
  expect(replayTrace(trace).difference?.line).toBe(3);
});

test.each([
  ['', 'it is empty'],
  ['one line', 'not JSON'],
  ['hello\n', ':1: the line is not JSON'],
  ['{"format":"vgecko-trace","version":2}\n', ':1: version: 2 is not a version that this release reads'],
])('%j is refused', (text, message) => {
  expect(() => replayTrace(scratchFile('trace.jsonl', text))).toThrow(message);
});

test('a damaged trace is refused or differs, and never crashes the replay', () => {
  const sample = readFileSync(SAMPLE, 'utf8');
  fc.assert(
    fc.property(
      fc.nat(sample.length - 1),
      fc.constantFrom('', '0', '9', '-', '"', '{}', 'x', '\n'),
      (index, text) => {
        const damaged = scratchFile('trace.jsonl', sample.slice(0, index) + text + sample.slice(index + 1));
        try {
          expect(replayTrace(damaged).matched).toBeGreaterThanOrEqual(0);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});
