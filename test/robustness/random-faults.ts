/** Trouble for a world: every action of the fault table, and peers that send nonsense. */
import { faultProblems } from '../../emulator/config/fault-problems.ts';
import type { Device } from '../../emulator/world/device/device.ts';
import type { World } from '../../emulator/world/world.ts';
import type { Random } from '../../radio/base/random.ts';
import { pick } from './effort.ts';
import { mutated } from './mutations.ts';

/** Here and in the actions, what is not in a device's dialect is passed over. */
const TRIGGERS = [
  ...[{}, {}, {}],
  ...['connection_open', 'connection_close'].map((command) => ({ command })),
  { response: 'legacy_advertiser_start' },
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

/** Damages packets as a faulty link layer would have made them, with a good CRC. Returns the way to stop. */
export function spoilAir(world: World, random: Random) {
  return world.air.interfere((packet) => {
    if (!random.chance(packet.pdu.length > 2 ? 0.03 : 0.002)) return false;
    const pdu = mutated(random, packet.pdu);
    if (pdu.length < 2) return true;
    if (random.chance(0.9)) pdu[1] = pdu.length - 2;
    packet.pdu = pdu;
    return false;
  });
}

/** Makes a device damage and repeat its ATT, SMP and signaling packets, under any encryption. */
export function spoilPackets(device: Device, random: Random) {
  let spoiling = true;
  const spoilLinks = () =>
    device.chip.firmware?.connections.on('opened', ({ link }) => {
      const send = link.send.bind(link);
      const sent: [number, Buffer][] = [];
      link.send = (channel, pdu) => {
        sent.push([channel, pdu]);
        if (!spoiling || random.chance(0.85)) send(channel, pdu);
        else if (random.chance(0.7)) send(channel, mutated(random, pdu));
        else send(...pick(random, sent));
      };
    });
  spoilLinks();
  device.on('state', spoilLinks);
  return () => (spoiling = false);
}
