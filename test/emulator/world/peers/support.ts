import { onTestFinished } from 'vitest';
import { validated } from '../../../../emulator/config/problems.ts';
import { withInlineDatabases } from '../../../../emulator/config/resolve.ts';
import { worldSchema } from '../../../../emulator/config/world-schema.ts';
import type { Phone } from '../../../../emulator/world/peers/phone/phone.ts';
import { World } from '../../../../emulator/world/world.ts';
import { parseUuid } from '../../../../gatt-db/uuid.ts';
import { observed } from '../../../support/world.ts';

export const CONNECT = { do: 'connect' };
export const RX = '6e400002-b5a3-f393-e0a9-e50e24dcca9e';
export const TX = '6e400003-b5a3-f393-e0a9-e50e24dcca9e';

/** Like `simulate`, with the failures and notes from the very first boot on. */
export function watched(spec) {
  const world = new World(withInlineDatabases(validated(worldSchema, { clock: 'manual', ...spec })));
  const [failures, notes] = [observed(world, 'failure'), observed(world, 'note')];
  world.populate();
  world.pacer.start();
  onTestFinished(() => world.stop());
  return { world, failures, notes };
}

/** A world of these peers and a phone, which the test works step by step. */
export function withPhone(peers, settings = {}, rest = {}) {
  const { world, failures, notes } = watched({
    peers: [...peers, { name: 'phone', kind: 'phone', ...settings }],
    ...rest,
  });
  const phone = world.node('phone') as Phone;
  const begin = (step) => world.input('phone', { kind: 'input', input: 'step', step });
  /** Takes steps until one fails, and gives its error. */
  const attempt = (...steps) => {
    for (const step of steps) {
      begin(step);
      while (phone.view.step) world.advance(10);
      if (phone.view.error) break;
    }
    return phone.view.error;
  };
  const take = (...steps) => {
    const error = attempt(...steps);
    if (error) throw new Error(error);
  };
  const characteristic = (uuid) =>
    phone.view.connection.services.flatMap((each) => each.characteristics).find((each) => each.uuid === uuid);
  return { world, phone, failures, notes, begin, attempt, take, characteristic };
}

/** The values of the notifications and indications that a node receives from now on, in hex. */
export function notifications(world, node = 'phone') {
  const values = [];
  world.observations.subscribe((seen) => {
    const isValue = seen.node === node && seen.name === 'gatt_characteristic_value';
    if (isValue && seen.params.att_opcode >= 0x1b) values.push(seen.params.value.toString('hex'));
  });
  return values;
}

/** Connects the first device's host to a peer, with shorthands for procedures on that link. */
export async function hostLink(world, peer) {
  const host = world.host();
  const { address } = world.node(peer);
  const { connection } = await host.call('le_gap_connect', { address, address_type: 0, initiating_phy: 1 });
  await host.waitFor('gatt_mtu_exchanged');
  /** Gives the result that the procedure completes with. */
  const run = async (command, params = {}) => {
    await host.call(command, { connection, ...params });
    return (await host.waitFor('gatt_procedure_completed')).result;
  };
  const handle = async (uuid) => {
    await run('gatt_discover_characteristics_by_uuid', { service: 0x0001_ffff, uuid: parseUuid(uuid) });
    return host.take('gatt_characteristic')[0].characteristic;
  };
  const subscribe = async (uuid, flags) =>
    run('gatt_set_characteristic_notification', { characteristic: await handle(uuid), flags });
  return { host, connection, run, handle, subscribe };
}

/** What the first device hears in observation mode. */
export async function scan(world, ms) {
  const host = world.host();
  host.take('le_gap_scan_response');
  await host.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
  world.advance(ms);
  await host.call('le_gap_end_procedure');
  return host.take('le_gap_scan_response');
}

const subscribe = (characteristic) => ({ do: 'subscribe', characteristic });
const GATT = {
  services: [
    { uuid: '1800', characteristics: [{ uuid: '2a00', text: 'peer' }] },
    { uuid: 'fff0', characteristics: [{ uuid: 'fff1', properties: ['read', 'notify'], length: 1 }] },
  ],
};
const CHANGES = [{ characteristic: 'fff1', every: '1s', hex: '01' }];

/** Each kind of server, and a step that uses its own service. */
export const SERVERS = [
  [{ kind: 'thermometer' }, subscribe('2a1c')],
  [{ kind: 'heart-rate' }, subscribe('2a37')],
  [{ kind: 'echo' }, { do: 'write', characteristic: RX, text: 'hello' }],
  [{ kind: 'ota-target' }, { do: 'read', characteristic: '0d77cc11-4ac1-49f2-bfa9-cd96ac7a92f8' }],
  [{ kind: 'peripheral', gatt: GATT, changes: CHANGES }, subscribe('fff1')],
].map(([peer, use]) => ({ peer: { name: 'peer', ...peer }, use }));
