/** What must hold once the trouble is over. */
import { expect } from 'vitest';
import type { World } from '../../emulator/world/world.ts';
import { v2 } from '../../stack/bgapi/v2/dialect.ts';
import { image, pieces } from '../stack/dfu/image.ts';
import { bytes } from '../support/bytes.ts';
import { H } from '../support/gatt.ts';
import type { Invariants } from './invariants.ts';
import type { RandomHost } from './random-host.ts';

/** Long enough for two protocol timeouts in a row. */
const SETTLING_MS = 70_000;

/** Ends all that a host can start, but for its links. */
function quieten(host: RandomHost) {
  host.send('system_halt', { halt: 0 });
  host.send('test_dtm_end');
  host.send('le_gap_end_procedure');
  for (let handle = 0; handle <= 0xff; handle++) host.send('hardware_set_soft_timer', { time: 0, handle });
  for (let sync = 0; sync < v2.image.limits.syncs; sync++) host.send('sync_close', { sync });
  for (let handle = 0; handle < v2.image.limits.advertisers; handle++) {
    host.send('le_gap_stop_advertising', { handle });
    host.send('le_gap_stop_periodic_advertising', { handle });
  }
  for (const { handle } of host.connections)
    host.send('cte_receiver_stop_iq_sampling', { connection: handle });
}

/** With no reset, every procedure ends, every buffer empties, and closing the links leaves no timer. */
export function expectNothingLeaked(world: World, hosts: RandomHost[], invariants: Invariants[]) {
  for (const host of hosts) {
    if (host.device.chip.state === 'application') quieten(host);
    else host.device.powerOff();
  }
  world.advance(SETTLING_MS);
  expect(invariants.flatMap(({ outstanding }) => outstanding)).toEqual([]);
  for (const { link } of hosts.flatMap(({ connections }) => connections)) expect(link.queuedBytes).toBe(0);

  for (let connection = 1; connection <= v2.image.limits.connections; connection++) {
    for (const host of hosts) host.send('le_connection_close', { connection });
  }
  world.advance(SETTLING_MS);
  expect(world.clock.pendingTimers, 'timers after all was ended').toBe(0);
}

/** Resets a device, and gives it an application again if an upload took it. */
async function recover(world: World, name: string) {
  const device = world.device(name);
  world.pacer.enter(() => device.reset());
  // Only now, because the reset may have cut a frame short.
  const host = world.host(name);
  world.advance(100);
  if (device.chip.state !== 'application') {
    await host.call('dfu_flash_set_address', { address: 0 });
    for (const data of pieces(image(), 128)) await host.call('dfu_flash_upload', { data });
    await host.call('dfu_flash_upload_finish');
    await host.call('dfu_reset', { dfu: 0 });
  }
  await host.waitFor('system_boot');
}

/** A reset leaves no timer, and devices that connect and serve. */
export async function expectResetToRecover(world: World) {
  for (const { name } of world.devices) await recover(world, name);
  world.advance(1000);
  expect(world.clock.pendingTimers, 'timers after a reset').toBe(0);

  const [client, server] = [world.host('d0'), world.host('d1')];
  const { value: address, type: address_type } = world.device('d1').chip.identity;
  await server.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
  const { connection } = await client.call('le_gap_connect', { address, address_type, initiating_phy: 1 });
  await client.waitFor('gatt_mtu_exchanged');
  await client.call('gatt_read_characteristic_value', { connection, characteristic: H.constant });
  expect((await client.waitFor('gatt_characteristic_value')).value).toEqual(bytes('cafe'));
}
