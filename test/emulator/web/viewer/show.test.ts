import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createWorld } from '../../../../emulator/index.ts';
import { diff, patched } from '../../../../emulator/web/protocol/patch.ts';
import { scratchFile, scratchFolder, vgecko } from '../../../support/cli.ts';
import { edit, MARKUP, pageData, recordFailure, shown, stateOf } from './record.ts';

test.each(['2.13', '9.0'])(
  "a trace of API %s reads in columns, with reasons and the verdict, and without peers' messages",
  async (api) => {
    const { text, remarks } = await shown(await recordFailure(api));
    expect(text).toMatch(/^ {3}2\.000000 {2}dut {10}Fault 1: /m);
    expect(text).toMatch(/^ {3}2\.500000 {2}dut {2}host ← {2}\w+_save +result=\w+ \(0x\w+\)\n {26}└ \w+/m);
    expect(text).toMatch(/The run failed\.\n.*_save/);
    expect([/phone|app [→←⇠]|The host sent/.test(text), remarks]).toEqual([false, '']);
  },
);

test('rows are chosen by node, name, time and problems, and packets are added', async () => {
  const trace = await recordFailure();
  const rows = async (flags) => (await shown(trace, flags)).text.match(/^ +\d+\.\d+ .*/gm) ?? [];
  expect(await rows({ name: ['gecko_cmd_flash*save'] })).toHaveLength(4);
  expect(await rows({ name: ['gecko_evt_system_boot_id', '(['] })).toHaveLength(1);
  expect(await rows({ name: ['flash'], from: 1e6, to: 2e6 })).toHaveLength(2);
  expect(await rows({ problems: true })).toEqual([
    expect.stringMatching('Fault 1'),
    expect.stringMatching('ps_store_full'),
  ]);
  expect(await rows({ node: ['phone'], name: ['le_gap_connect'] })).toEqual([
    expect.stringMatching(/phone +app →/),
    expect.stringMatching(/phone +app ←/),
  ]);
  expect(await rows({ air: true, name: ['connect_ind'] })).toEqual([
    expect.stringMatching(/air ← +CONNECT_IND +from phone interval=/),
  ]);
  await expect(shown(trace, { node: ['dud'] })).rejects.toThrow('did you mean "dut"');
});

test('the page has the state of each device at each row, and no markup from users', async () => {
  const trace = await recordFailure();
  const { rows, nodes, missing, verdict } = await pageData(trace);
  const stateAt = (row) => stateOf(nodes, row);
  const own = rows.filter(({ node }) => node === 'dut');
  const keysAt = (row) => stateAt(row).chip.store.entries.map(({ key }) => key);
  const saved = own.findIndex(({ title }) => title === 'flash_ps_save');
  expect([keysAt(own[saved - 1]).includes(0x4000), keysAt(own[saved]).includes(0x4000)]).toEqual([
    false,
    true,
  ]);
  expect(stateAt(own.find(({ title }) => title === 'ADV_IND')).connections).toEqual([]);
  expect(stateAt(own.at(-1)).connections).toMatchObject([{ peer: 'phone' }]);
  expect([missing, verdict.passed]).toEqual([[], false]);
  expect(readFileSync(`${trace}.html`, 'utf8')).not.toContain(MARKUP);
});

test.each([
  [
    'differs on replay',
    (text) => text.replace('"key":16384', '"key":16390'),
    /missing after 1\.000000 s: at line \d+/,
  ],
  [
    'used a real adapter',
    (text) => text.replace('"name":"dut"', '"name":"dut","radio":"bridge"'),
    /real adapter/,
  ],
  ['has a key of another release', (text) => text.replace('"world":{', '"world":{"later":1,'), /later/],
  [
    'names a script that is gone',
    (text) => text.replace('"name":"dut"', '"name":"dut","app":"gone.ts"'),
    /gone\.ts/,
  ],
  ['is damaged', (text) => `${text}garbage\n`, /damaged: 1 line/],
  ['was cut short', (text) => text.slice(0, text.lastIndexOf('"kind":"end"')), /no end/],
])('a trace that %s still shows, and says what is missing', async (_, change, sentence) => {
  const trace = await recordFailure();
  edit(trace, change);
  const { rows, missing } = await pageData(trace);
  expect(missing).toEqual([expect.stringMatching(sentence)]);
  expect(rows.filter(({ title }) => title === 'flash_ps_save')).toHaveLength(4);
});

test('neither the words nor the page start a program that a trace names', async () => {
  const trace = await recordFailure();
  const mark = join(scratchFolder(), 'ran');
  edit(trace, (text) =>
    text.replace('"name":"dut"', `"name":"dut","host":["touch",${JSON.stringify(mark)}]`),
  );
  await shown(trace, { air: true });
  await pageData(trace);
  expect(existsSync(mark)).toBe(false);
});

test('the capture from a trace is the one that the run took', async () => {
  const [trace, taken, made] = ['t.jsonl', 'taken.pcap', 'made.pcap'].map((name) =>
    join(scratchFolder(), name),
  );
  const peers = [
    { name: 'heart', kind: 'heart-rate' },
    { name: 'phone', kind: 'phone', steps: [{ do: 'connect', name: 'heart' }, { do: 'pair' }] },
  ];
  const world = await createWorld({ peers }, { trace, pcap: taken });
  world.advance(3000);
  await world.close();
  await shown(trace, { pcap: made });
  expect(readFileSync(made).equals(readFileSync(taken))).toBe(true);
});

test('a file that is no trace, an output that is the trace, and a capture of some rows are refused', async () => {
  await expect(shown(scratchFile('world.json', { devices: [] }))).rejects.toThrow('it is no trace');
  const trace = await recordFailure();
  await expect(shown(trace, { html: trace })).rejects.toThrow('would overwrite the trace');
  await expect(shown(trace, { pcap: `${trace}.pcap`, node: ['dut'] })).rejects.toThrow('all of the air');
});

test('the built command writes the page for a trace of the first format', async () => {
  const html = join(scratchFolder(), 'run.html');
  expect(await vgecko('show', 'fixtures/formats/trace-v1.jsonl', '--html', html)).toMatchObject({
    code: 0,
    stderr: '',
  });
  expect(readFileSync(html, 'utf8')).toContain('ps_store_full');
});

test('a patch turns any value into any other', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.nat(2),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom('a', 'b'), tie('value')),
    ),
  }));
  const asJson = (any) => JSON.parse(JSON.stringify(any));
  fc.assert(
    fc.property(value, value, (before, after) => {
      const patch = diff(before, after);
      expect(asJson(patch ? patched(before, asJson(patch)) : before)).toEqual(asJson(after));
    }),
  );
});
