import { describe, expect, test } from 'vitest';
import { fieldMatcher, readFields, resultCode } from '../../../emulator/config/fields.ts';
import { readWorldFile } from '../../../emulator/config/file.ts';
import { rosterOf } from '../../../emulator/config/roster.ts';
import { dialectOf } from '../../../stack/dialects.ts';
import { bytes } from '../../support/bytes.ts';
import { scratchFile } from '../../support/cli.ts';

const read = (contents, name = 'world.yaml', options = {}) =>
  readWorldFile(scratchFile(name, contents), options);

describe('a value means the same wherever it is written', () => {
  test.each([
    ['2.13', '0181', 0x0181],
    ['2.13', '0e01', 0x0e01],
    ['2.13', '018a', 0x018a],
    ['2.13', '385', 385],
    ['2.13', '"0x0501"', 0x0501],
    ['2.13', 'bg_err_wrong_state', 0x0181],
    ['2.13', 'bg_err_l2cap_wrong_state', 0x0d0a],
    ['2.13', 'bg_err_bt_connection_timeout', 0x0208],
    ['2.13', 'bg_err_bt_repeated_attempts', 0x0217],
    ['2.13', 'bg_err_smp_repeated_attempts', 0x0309],
    ['2.13', 'bg_err_att_att_not_found', 0x040a],
    ['9.0', 'SL_STATUS_NO_MORE_RESOURCE', 0x001a],
    ['9.0', '0021', 0x0021],
    ['9.0', '103e', 0x103e],
    ['9.0', '10e1', 0x10e1],
    ['2.13', '00000181', 0x0181],
    ['2.13', '"0x00000181"', 0x0181],
    ['2.13', 'bt_connection_timeout', 0x0208],
    ['2.13', 'att_invalid_handle', 0x0401],
  ])('in %s the result %s is %i', (api, written, code) => {
    const { faults } = read(
      `devices: [{ name: a, api: ${api} }]\nfaults: [{ do: fail, result: ${written} }]`,
    );
    expect(resultCode(dialectOf(api), faults[0].result)).toBe(code);
  });

  const service = { kind: 'event', name: 'gatt_service' };
  const NUS = '6e400001-b5a3-f393-e0a9-e50e24dcca9e';
  const nusOnTheWire = bytes(NUS.replaceAll('-', '')).reverse();

  test.each([
    ['180f', bytes('0f 18')],
    ['0f18', bytes('0f 18')],
    ['0x180F', bytes('0f 18')],
    ['1800', bytes('00 18')],
    ['0f 18', bytes('0f 18')],
    [NUS, nusOnTheWire],
    [`'{${NUS}}'`, nusOnTheWire],
    [nusOnTheWire.toString('hex'), nusOnTheWire],
  ])('uuid: %s matches that UUID, and is sent as it', (written, uuid) => {
    const { params } = read(`expect: [{ event: gecko_evt_gatt_service_id, params: { uuid: ${written} } }]`)
      .expect[0];
    const matches = fieldMatcher(dialectOf(), service, params);
    expect([matches({ uuid }), matches({ uuid: bytes('0a 18') })]).toEqual([true, false]);
    expect(readFields(dialectOf(), service, params)).toEqual({ uuid });
  });

  test.each(['00-11-22-33-44-55', '001122334455', '00:11:22:33:44:55'])(
    'address: %s is that address',
    (written) => {
      const { params } = read(`expect: [{ event: le_connection_opened, params: { address: ${written} } }]`)
        .expect[0];
      expect(readFields(dialectOf(), { kind: 'event', name: 'le_connection_opened' }, params)).toEqual({
        address: '00:11:22:33:44:55',
      });
    },
  );

  test.each([
    ['8.0', '8.0.0'],
    ['8', '8.2.0'],
    ['7.0.0', '7.0.0'],
    ['"11"', '11.0.1'],
  ])('api: %s is release %s', (api, release) => {
    expect(rosterOf(read(`devices: [{ name: a, api: ${api} }]`)).devices[0].dialect.release).toBe(release);
  });

  test.each(['2.13', '9.0'])(
    'in %s each name of a result gives its own code, and success has both names',
    (api) => {
      const { results } = dialectOf(api);
      const codes = Object.fromEntries(Object.keys(results.codes).map((name) => [name, results.parse(name)]));
      expect(codes).toEqual(results.codes);
      expect([results.parse('success'), results.parse('ok')]).toEqual([0, 0]);
    },
  );

  test("a host's arguments are the words as written", () => {
    const { devices } = read('devices: [{ name: a, host: [./host, {pty}, {b.port}, 010, 1.0, true] }]');
    expect(devices[0].host).toEqual(['./host', '{pty}', '{b.port}', '010', '1.0', 'true']);
  });

  test.each(['2030-01-01', '2030-01-01T01:00:00+01:00', '2030-01-01T00:00Z'])(
    'date: %s is read as by --date',
    (date) => {
      expect(Date.parse(read(`date: ${date}`).date)).toBe(Date.UTC(2030, 0, 1));
    },
  );

  test('names are read in the dialect that a flag gives', () => {
    expect(read('expect: [{ command: sl_bt_nvm_save }]', 'world.yaml', { api: '9.0' }).devices).toEqual([
      { name: 'dut', api: '9.0' },
    ]);
  });
});

describe('ordinary files', () => {
  test('an anchor may be held by an x- key and used a thousand times', () => {
    const peers = Array.from({ length: 1000 }, (_, i) => `  - { <<: *warm, name: p${i} }\n`).join('');
    expect(read(`x-warm: &warm { kind: thermometer, celsius: 30 }\npeers:\n${peers}`).peers[999]).toEqual({
      name: 'p999',
      kind: 'thermometer',
      celsius: 30,
    });
  });

  test('JSON may have comments', () => {
    expect(read('// one\n{ "$schema": "a//b", /* two */ "seed": 3 }', 'world.json')).toEqual({
      $schema: 'a//b',
      seed: 3,
    });
  });

  test('a file of unknown keys gets a bounded list', () => {
    const text = Array.from({ length: 20_000 }, (_, i) => `k${i}: 1\n`).join('');
    expect(() => read(text)).toThrow(/^(.*no such key.*\n){10}and 19990 more$/);
  });
});
