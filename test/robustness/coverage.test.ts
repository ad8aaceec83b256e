/** Nothing in the API is a stub: each command is served, and each event can be brought about. */
import { describe, expect, test } from 'vitest';
import { Random } from '../../radio/base/random.ts';
import { blankParams } from '../../stack/bgapi/params.ts';
import { commands } from '../../stack/bgapi/v2/messages/commands.ts';
import { events } from '../../stack/bgapi/v2/messages/events.ts';
import type { CommandName, EventName } from '../../stack/bgapi/v2/messages/index.ts';
import { results } from '../../stack/bgapi/v2/messages/results.ts';
import { image, pieces } from '../stack/dfu/image.ts';
import { bytes } from '../support/bytes.ts';
import { scratchFile } from '../support/cli.ts';
import { H, linked, service } from '../support/gatt.ts';
import { Flag, Io } from '../support/pairing.ts';
import { addressOf, observed, rawHost, simulate } from '../support/world.ts';
import { plausibleParams } from './plausible.ts';

const UNSERVED: number[] = [results.not_implemented, results.invalid_command, results.not_supported];

test('every command is served, but for the one that the stock firmware leaves to an app', async () => {
  const random = new Random(1);
  const unserved = [];
  for (const name of Object.keys(commands) as CommandName[]) {
    const { client, server, c } = await linked();
    const known = { connections: [c], addresses: [await addressOf(server)] };
    const params = commands[name].returns ? plausibleParams(random, known, name) : { dfu: 0 };
    client.take('system_boot');
    const response = await client.attempt(name, params);
    if (!response) await client.waitFor('system_boot');
    else if (UNSERVED.includes(response.result)) unserved.push([name, response.result]);
  }
  expect(unserved).toEqual([['user_message_to_target', results.not_implemented]]);
});

/** `a` is the central and the client of `b`, on connection 1 at both. Parameters that are not given are 0. */
type Step = [device: 'a' | 'b', command: CommandName, params?: object];

const onA = (command: CommandName, params?: object): Step => ['a', command, params];
const onB = (command: CommandName, params?: object): Step => ['b', command, params];

const VALUE = { value: bytes('01') };
const PATTERN = { switching_pattern: bytes('0001') };
const B = { address: '00:0b:57:00:00:02' };
const advertise = onB('le_gap_start_advertising', { discover: 2, connect: 2 });
const scan = onA('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
const pair = onA('sm_increase_security');
const requiring = (flags: number, a: number, b: number) => [
  onA('sm_configure', { flags, io_capabilities: a }),
  onB('sm_configure', { flags, io_capabilities: b }),
];
const synchronize = [
  onB('le_gap_start_periodic_advertising', { interval_min: 80, interval_max: 80 }),
  scan,
  onA('sync_open', { ...B, timeout: 100 }),
];
const reconnect = [onA('le_connection_close'), advertise, onA('le_gap_connect', { ...B, initiating_phy: 1 })];

// prettier-ignore
const BY_COMMANDS: Partial<Record<EventName, [how: string, ...steps: Step[]]>> = {
  cte_receiver_iq_report: ['a peer answers a request for a tone', onB('cte_transmitter_enable_cte_response', { cte_types: 7, ...PATTERN }), onA('cte_receiver_start_iq_sampling', { cte_length: 20, slot_durations: 1, ...PATTERN })],
  dfu_boot: ['the bootloader starts', onA('dfu_reset', { dfu: 1 })],
  dfu_boot_failure: ['an upload was left unfinished', onA('dfu_reset', { dfu: 1 }), onA('dfu_flash_upload', { data: pieces(image(), 128)[0] }), onA('dfu_reset')],
  gatt_mtu_exchanged: ['a link opens', ...reconnect],
  gatt_service: ['services are discovered', onA('gatt_discover_primary_services')],
  gatt_characteristic: ['characteristics are discovered', onA('gatt_discover_characteristics', { service: service(1) })],
  gatt_descriptor: ['descriptors are discovered', onA('gatt_discover_descriptors', { characteristic: H.plain })],
  gatt_characteristic_value: ['a value is read', onA('gatt_read_characteristic_value', { characteristic: H.plain })],
  gatt_descriptor_value: ['a descriptor is read', onA('gatt_read_descriptor_value', { descriptor: H.label })],
  gatt_procedure_completed: ['a procedure ends', onA('gatt_discover_primary_services')],
  gatt_server_attribute_value: ['a client writes a stored value', onA('gatt_write_characteristic_value', { characteristic: H.long, ...VALUE })],
  gatt_server_user_read_request: ['a client reads a user value', onA('gatt_read_characteristic_value', { characteristic: H.user })],
  gatt_server_user_write_request: ['a client writes a user value', onA('gatt_write_characteristic_value', { characteristic: H.user, ...VALUE })],
  gatt_server_characteristic_status: ['a client subscribes', onA('gatt_set_characteristic_notification', { characteristic: H.stream, flags: 1 })],
  gatt_server_execute_write_completed: ['a client executes prepared writes', onA('gatt_prepare_characteristic_value_write', { characteristic: H.long, ...VALUE }), onA('gatt_execute_characteristic_value_write', { flags: 1 })],
  hardware_soft_timer: ['a timer runs out', onA('hardware_set_soft_timer', { time: 3277 })],
  le_connection_opened: ['a central reaches an advertiser', ...reconnect],
  le_connection_closed: ['a host closes a link', onA('le_connection_close')],
  le_connection_parameters: ['the timing changes', onA('le_connection_set_parameters', { min_interval: 6, max_interval: 6, timeout: 100 })],
  le_connection_rssi: ['the host asks', onA('le_connection_get_rssi')],
  le_connection_phy_status: ['the PHY changes', onA('le_connection_set_phy', { phy: 2 })],
  le_gap_scan_response: ['a scanner hears an advertiser', advertise, scan],
  le_gap_adv_timeout: ['a set has used up its events', onB('le_gap_set_adv_timeout', { maxevents: 2 }), advertise],
  le_gap_scan_request: ['an active scanner asks a set that reports it', onB('le_gap_set_advertise_report_scan_request', { report_scan_req: 1 }), advertise, onA('le_gap_set_discovery_type', { phys: 1, scan_type: 1 }), scan],
  le_gap_extended_scan_response: ['a scanner that asked for it hears an advertiser', onA('le_gap_set_discovery_extended_scan_response', { enable: 1 }), advertise, scan],
  sm_passkey_display: ['a display pairs with a keyboard', ...requiring(Flag.mitm, Io.display, Io.keyboard), pair],
  sm_passkey_request: ['a keyboard pairs with a display', ...requiring(Flag.mitm, Io.keyboard, Io.display), pair],
  sm_confirm_passkey: ['two displays with buttons pair', ...requiring(Flag.mitm, Io.yesNo, Io.yesNo), pair],
  sm_bonded: ['a pairing succeeds', pair],
  sm_bonding_failed: ['a pairing cannot meet the requirements', ...requiring(Flag.mitm, Io.none, Io.none), pair],
  sm_list_bonding_entry: ['the host lists a bond', ...requiring(Flag.bonding, Io.none, Io.none), pair, onA('sm_list_all_bondings')],
  sm_list_all_bondings_complete: ['a listing ends', onA('sm_list_all_bondings')],
  sm_confirm_bonding: ['a peer asks a device that wants confirmation', ...requiring(Flag.confirm, Io.none, Io.none), pair],
  sync_opened: ['a scanner finds a periodic train', ...synchronize],
  sync_closed: ['the train stops', ...synchronize, onB('le_gap_stop_periodic_advertising')],
  sync_data: ['a packet of the train arrives', ...synchronize],
  system_boot: ['the chip is reset', onA('system_reset')],
  test_dtm_completed: ['a radio test starts', onA('le_connection_close'), onA('test_dtm_rx', { phy: 1 })],
};

/** The stock firmware never raises these. */
const BY_AN_APP: Partial<Record<EventName, string>> = {
  system_awake: 'chip.awake()',
  system_external_signal: 'chip.signal(4)',
  user_message_to_host: 'chip.sendToHost(Uint8Array.of(1))',
};

const BY_A_FAULT: Partial<Record<EventName, [how: string, fault: object]>> = {
  system_error: ['a command loses a byte', { do: 'drop-bytes', command: 'system_hello', offset: 3 }],
  system_hardware_error: [
    'it is injected, as no hardware can fail',
    { do: 'inject', at: '1s', emit: 'system_hardware_error' },
  ],
};

const rows = (table) => Object.entries(table).map(([name, way]) => [name, ...[way].flat()]);

describe('the event', () => {
  test('tables name each of the 43 once', () => {
    const names = [BY_COMMANDS, BY_AN_APP, BY_A_FAULT].flatMap(Object.keys);
    expect(names.toSorted()).toEqual(Object.keys(events).toSorted());
    expect(names).toHaveLength(43);
  });

  test.each(rows(BY_COMMANDS))('%s comes when %s', async (name, _how, ...steps) => {
    const { world, client, server } = await linked();
    world.advance(1000);
    const seen = observed(world, 'event');
    for (const [device, command, given] of steps) {
      const fields = commands[command].params;
      const params = { ...blankParams(fields), ...('connection' in fields && { connection: 1 }), ...given };
      await (device === 'a' ? client : server).call(command, params);
      world.advance(2000);
    }
    expect(seen.map((event) => event.name)).toContain(name);
  });

  test.each(rows(BY_AN_APP))('%s comes when an app calls %s', async (name, call) => {
    const app = scratchFile('app.ts', `export default (chip) => void chip.after(10, () => ${call});`);
    const world = simulate({ devices: [{ name: 'dut', app }] });
    await expect(world.host().waitFor(name)).resolves.toBeDefined();
  });

  test.each(rows(BY_A_FAULT))('%s comes when %s', (name, _how, fault) => {
    const world = simulate({ faults: [fault] });
    const seen = observed(world, 'event');
    rawHost(world).send('20 00 01 00');
    world.advance(2000);
    expect(seen.map((event) => event.name)).toEqual([name]);
  });
});
