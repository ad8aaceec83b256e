/** Trouble for a world: every action of the fault table. */
import { faultProblems } from '../../emulator/config/fault-problems.ts';
import type { World } from '../../emulator/world/world.ts';
import type { Random } from '../../radio/base/random.ts';
import { pick } from './effort.ts';

/** Here and in the actions, what is not in a device's dialect is passed over. */
const TRIGGERS = [
  ...[{}, {}, {}],
  ...['connection_open', 'connection_close'].map((command) => ({ command })),
  ...['legacy_advertiser_start', 'gattdb_commit', 'advertiser_past_transfer'].map((response) => ({
    response,
  })),
  ...['l2cap_le_channel_open_request', 'l2cap_coc_data', 'pawr_sync_subevent_report'].map((event) => ({
    event,
  })),
  ...['periodic_sync_opened', 'external_bondingdb_data_request'].map((event) => ({ event })),
  ...['connection_opened', 'connection_parameters', 'connection_closed'].map((event) => ({ event })),
  ...['sm_increase_security', 'le_gap_connect', 'le_connection_close'].map((command) => ({ command })),
  ...['gatt_read_characteristic_value', 'le_gap_start_advertising'].map((response) => ({ response })),
  ...['le_connection_opened', 'le_connection_parameters', 'le_connection_closed'].map((event) => ({ event })),
  ...['sm_bonded', 'gatt_service', 'gatt_procedure_completed', 'system_boot'].map((event) => ({ event })),
];

/** These leave what the chip says true. */
export const HONEST_FAULTS = [
  { do: 'split', gap: '20ms' },
  { do: 'delay', by: '30ms' },
  { do: 'stall', for: '200ms' },
  { do: 'unplug', for: '100ms' },
  { do: 'fail', result: 'hardware', command: 'gatt_write_characteristic_value' },
  { do: 'fail', result: 'fail', command: 'gatt_write_characteristic_value' },
  { do: 'reset' },
  { do: 'reset', offset: 3 },
  { do: 'reset-pin' },
  { do: 'slow-boot', by: '300ms', for: '2s' },
  { do: 'exhaust-buffers', for: '500ms' },
  { do: 'loss', rate: 0.4, for: '3s' },
  { do: 'loss', rate: 1, for: '700ms' },
  { do: 'jam', channels: [0, 1, 2, 3, 4, 5, 6, 7, 8, 37], for: '2s' },
  { do: 'disconnect' },
  { do: 'disconnect', reason: 0x13, connection: 1 },
  { do: 'fail-to-establish' },
  { do: 'power-off', for: '300ms' },
  { do: 'forget-bonds' },
  { do: 'deny-coex', rate: 0.5, for: '2s' },
  { do: 'att-error', error: 'unlikely_error', for: '1s' },
  { do: 'ignore-att' },
  { do: 'ignore-ll' },
  { do: 'flash-full', for: '3s' },
  { do: 'flash-error' },
  { do: 'power-cut' },
];

/** These lose, reorder or make up messages. */
export const LYING_FAULTS = [
  { do: 'drop-bytes', offset: 1 },
  { do: 'corrupt-bytes' },
  { do: 'insert-bytes', bytes: '20ff' },
  { do: 'overrun', rate: 100, buffer: 16, for: '300ms' },
  { do: 'send-packet', channel: 'att', bytes: '1d 03' },
  { do: 'send-packet', channel: 'smp', bytes: '0b' },
  { do: 'send-packet', channel: 'signaling', bytes: '12 01 ffff' },
  { do: 'send-packet', channel: 0x40, bytes: '' },
  { do: 'drop' },
  { do: 'late', by: '200ms' },
  { do: 'hang', for: '300ms' },
  { do: 'inject', emit: 'le_connection_closed', params: { connection: 1 } },
  { do: 'execute', send: 'le_connection_close', params: { connection: 1 } },
  { do: 'inject', emit: 'connection_closed', params: { connection: 1 } },
  { do: 'execute', send: 'connection_close', params: { connection: 1 } },
  { do: 'execute', send: 'nvm_erase_all' },
  { do: 'execute', send: 'system_reset' },
  { do: 'execute', send: 'flash_ps_erase_all' },
];

export function addRandomFault(world: World, random: Random, actions: object[]) {
  const { name: device, dialect } = pick(random, world.devices);
  // Not every action goes with every trigger.
  for (let tries = 0; tries < 10; tries++) {
    const fault = { device, times: 1 + random.below(2), ...pick(random, TRIGGERS), ...pick(random, actions) };
    if (faultProblems(fault, () => dialect).next().done) return void world.addFault(fault);
  }
}
