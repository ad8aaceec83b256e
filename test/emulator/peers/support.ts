import { onTestFinished } from 'vitest';
import type { Phone } from '../../../emulator/peers/phone/phone.ts';
import { validated } from '../../../emulator/world/problems.ts';
import { withInlineDatabases } from '../../../emulator/world/resolve.ts';
import { worldSchema } from '../../../emulator/world/schema.ts';
import { World } from '../../../emulator/world/world.ts';
import { observed } from '../../support/world.ts';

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

/** What the first device hears in observation mode. */
export async function scan(world, ms) {
  const host = world.host();
  host.take('le_gap_scan_response');
  await host.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
  world.advance(ms);
  await host.call('le_gap_end_procedure');
  return host.take('le_gap_scan_response');
}
