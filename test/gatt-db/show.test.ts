import { readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { parse } from 'yaml';
import { showGatt } from '../../emulator/cli/gatt.ts';
import { fileWith, fixture } from './files.ts';

const GREENHOUSE = fixture('greenhouse.xml');

function shown(file, options = {}) {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  try {
    showGatt([file], { caching: true, ...options });
    return write.mock.calls.map(([text]) => text).join('');
  } finally {
    write.mockRestore();
  }
}

it('shows a row for each attribute', () => {
  const rows = shown(GREENHOUSE).trimEnd().split('\n');
  const cellsAt = (handle) => rows[handle].split(/ {2,}/).join(' | ');
  expect(rows).toHaveLength(27);
  expect([11, 12, 17, 19].map(cellsAt)).toEqual([
    '11 | value 2a00 | device_name | read, write | "Gewächshaus" (up to 20 bytes)',
    '12 | secondary service 180f | battery | handles 12 to 15',
    '17 | include | handles 12 to 15',
    '19 | value 2a6e | temperature | read, indicate | (served by the host)',
  ]);
  expect(cellsAt(23)).toContain('only with maintenance');
  expect(cellsAt(25)).toContain('encrypted read, authenticated write | 0612000000000000 (8 bytes)');
});

it('gives handles and attributes as JSON', () => {
  const { handles, attributes } = JSON.parse(shown(GREENHOUSE, { json: true, caching: false }));
  expect(attributes[handles.schedule - 1]).toEqual({
    handle: 21,
    kind: 'value',
    type: '9c1e0101-6b7a-4f0e-9d53-2e8a41c7b5d0',
    id: 'schedule',
    properties: ['read', 'write', 'extended'],
    requires: { read: ['encrypted'], write: ['authenticated'] },
    storage: 'stack',
    value: '0612000000000000',
    maxLength: 8,
    variableLength: false,
    discoverable: true,
    capabilities: ['maintenance'],
  });
});

it('gives handles and capabilities as a header', () => {
  const header = shown(GREENHOUSE, { header: true });
  expect(header).toContain('\n#define gattdb_temperature 19\n');
  expect(header).toContain('enum {\n  growing = 0x0001,\n  maintenance = 0x0002,\n};');
});

it('gives an id that a service and a value share to the value', () => {
  const file = fileWith(
    '<gatt prefix="db_"><service id="a" uuid="1800"><characteristic id="a" uuid="2a00"/></service></gatt>',
  );
  expect(shown(file, { header: true }).match(/#define db_.*/g)).toEqual(['#define db_a 3']);
});

it('keeps text from the file away from the terminal and the compiler', () => {
  const file = fileWith(`<gatt><service id="a&#10;#error&#x9b;" uuid="1800">
    <characteristic uuid="2a00"><value>b&#x9b;2J</value></characteristic></service></gatt>`);
  expect(shown(file)).toContain('a\\u{a}#error\\u{9b}');
  expect(shown(file)).toContain('62c29b324a');
  expect(shown(file, { header: true })).not.toContain('error');
  expect(shown(file, { json: true })).not.toContain('\x9b');
  expect(JSON.parse(shown(file, { json: true })).handles).toEqual({ 'a\n#error\x9b': 1 });
});

it('refuses two formats at once', () => {
  expect(() => shown(GREENHOUSE, { json: true, header: true })).toThrow('--json or --header, but not both');
});

const worldWith = (device) =>
  fileWith(JSON.stringify({ devices: [{ name: 'dut', ...device }] }), 'world.yaml');

it.each([
  ['names', GREENHOUSE],
  ['holds', parse(readFileSync(fixture('greenhouse.yaml'), 'utf8'))],
])('shows the database that a world %s', (_, gatt) => {
  for (const caching of [true, false]) {
    const options = { header: true, caching };
    expect(shown(worldWith({ gatt }), options)).toBe(shown(GREENHOUSE, options));
  }
});

it("obeys a world's gattCaching", () => {
  expect(shown(worldWith({ gatt: GREENHOUSE, gattCaching: false }))).toBe(
    shown(GREENHOUSE, { caching: false }),
  );
});

it('refuses a world whose first device has no database of its own', () => {
  expect(() => shown(worldWith({}))).toThrow('the first device of this world has no "gatt"');
});
