import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { showApi } from '../../../emulator/cli/api.ts';
import { APIS, dialectOf } from '../../../stack/dialects.ts';
import { vgecko } from '../../support/cli.ts';

function shown(name?: string, api?: string): string {
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  try {
    showApi(name, api);
    return log.mock.lastCall[0];
  } finally {
    log.mockRestore();
  }
}

test("it prints a command's id and fields, and those of its response", async () => {
  expect(await vgecko('api', 'connection_open', '--api', '9.0')).toEqual({
    code: 0,
    stderr: '',
    stdout: expect.stringContaining(`sl_bt 9.0.1

command connection_open: class 0x06, id 0x04, emulated
  command   address         bd_addr
            address_type    uint8
            initiating_phy  uint8
  response  result          errorcode
            connection      uint8
  APIs with this name: 3.3, 4.0,`),
  });
});

test.each(APIS)('the list of %s has each message once, and counts them', (api) => {
  const dialect = dialectOf(api);
  const [commands, events] = [dialect.messages.namesOf('command'), dialect.messages.namesOf('event')];
  const text = shown(undefined, api);
  const listed = (pattern) => [...text.matchAll(pattern)].map(([, name]) => name).sort();
  const lacking = commands.filter((name) => !dialect.emulates(name));

  expect(listed(/^command +\w+ +(\w+)/gm)).toEqual(commands.sort());
  expect(listed(/^event +\w+ +(\w+)/gm)).toEqual(events.sort());
  expect(listed(/^command +\w+ +(\w+).*\[not emulated]$/gm)).toEqual(lacking.sort());
  expect(text).toMatch(
    new RegExp(`\nall +${commands.length} +${commands.length - lacking.length} +${events.length}$`),
  );
});

test.each([
  ['2.13', 'v2'],
  ['4.2', 'sl-bt'],
  ['11.0', 'sl-bt'],
])('in %s, the events that are marked are those that no code sends', (api, folder) => {
  const source = [folder, 'common']
    .map((name) => join('stack/bgapi', name))
    .flatMap((root) => readdirSync(root, { recursive: true }).map((name) => join(root, name)))
    .filter((path) => path.endsWith('.ts') && !path.includes('/messages/'))
    .map((path) => readFileSync(path, 'utf8').replace(/^ *sends: .*/m, ''))
    .join();
  const unsent = dialectOf(api)
    .messages.namesOf('event')
    .filter((name) => !source.includes(`'${name}'`));
  const marked = [...shown(undefined, api).matchAll(/^event +\w+ +(\w+).*\[not emulated]$/gm)];
  expect(marked.map(([, name]) => name).sort()).toEqual(unsent.sort());
});

test.each([
  ['gecko_cmd_system_hello', undefined, /^BGAPI 2.13\n\ncommand system_hello: /],
  ['gecko_evt_system_boot_id', undefined, /\nevent system_boot: class 0x01, id 0x00, emulated\n/],
  ['sl_bt_system_hello', undefined, /^sl_bt 9.0.1\n\ncommand system_hello: /],
  ['scanner_start', undefined, /^sl_bt 9.0.1\n/],
  ['connection_open', undefined, /^sl_bt 9.0.1\n\ncommand connection_open: /],
  ['connection', undefined, /^BGAPI 2.13\n/],
  ['system_reset', '7.0', /\n {2}response {2}\(none\)\n/],
  ['gatt_write_characteristic_value', '11', /id 0x19[^]*value +uint16array/],
  ['homekit_advertise', undefined, /id 0x01, not emulated\n/],
  ['cs', '9.0', /\nevent .* cs_result\(.*\[not emulated]\n[^]*\ncs +10 +0 +6$/],
  [
    'flash',
    undefined,
    /flash_ps_load\(key: uint16\) → \(result: errorcode, value: uint8array\)\n[^]*\nflash +4 +4 +0$/,
  ],
  ['soft_timer', undefined, /\nhardware +2 +2 +1$/],
  ['7.0', undefined, /^sl_bt 7.0.1\n[^]*\nall /],
  ['sl_bt', undefined, /^sl_bt 9.0.1\n[^]*\nall /],
  ['results', undefined, /\nresult +0x0000 +success\n[^]*0x0208 +connection_timeout\n/],
  ...['wrong_state', 'bg_err_wrong_state', '0x0181', '0x181', '0181', '385'].map((name) => [
    name,
    undefined,
    /^BGAPI 2.13\n\nresult +0x0181 +wrong_state$/,
  ]),
  ['SL_STATUS_TIMEOUT', undefined, /^sl_bt 9.0.1\n\nresult +0x0007 +timeout$/],
  ['1013', '9.0', /0x1013 +bt_ctrl_remote_user_terminated$/],
])('it finds %s with the api %s', (name, api, pattern) => {
  expect(shown(name, api)).toMatch(pattern);
});

test.each([
  ['le_gap_conect', undefined, 'of any API; did you mean "le_gap_connect"?'],
  ['le_gap_connect', '9.0', 'of sl_bt 9.0.1; the APIs that have it are 2.13'],
  ['bg_err_bt_conection_timeout', undefined, 'did you mean "bg_err_bt_connection_timeout"?'],
  ['5.5', undefined, 'is no known version; use one of 2.13, 3.3'],
  ['__proto__', undefined, 'is no message, class or result'],
])('it refuses %s with the api %s', (name, api, words) => {
  expect(() => shown(name, api)).toThrow(words);
});
