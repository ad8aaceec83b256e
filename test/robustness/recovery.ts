/** What must hold once the trouble is over. */
import { expect } from 'vitest';
import type { World } from '../../emulator/world/world.ts';
import type { Connection } from '../../stack/core/connection.ts';
import type { Firmware } from '../../stack/system/firmware.ts';
import { image, pieces } from '../stack/dfu/image.ts';
import { bytes } from '../support/bytes.ts';
import { H } from '../support/gatt.ts';
import { advertiseConnectably } from '../support/world.ts';
import { runHosts, type RandomHost } from './random-host.ts';

/** Long enough for two protocol timeouts in a row. */
const SETTLING_MS = 90_000;

const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);

/** Waits for the commands that are still on a slow wire. */
function drain(world: World) {
  while (world.devices.some(({ uart }) => uart.receiver.carrying)) world.advance(100);
}

/** Ends all that a host can start, but for its links. */
function quieten(host: RandomHost) {
  const { syncs, advertisers } = host.device.chip.hardware.limits;
  host.variety = 0;
  for (const names of [
    'system_halt',
    'test_dtm_end',
    'scanner_stop le_gap_end_procedure',
    'connection_analyzer_stop',
  ])
    host.send(names);
  host.send('gap_set_privacy_mode le_gap_set_privacy_mode', { privacy: 0 });
  host.send('user_message_to_target', { data: bytes('02') });
  for (const handle of host.timers)
    host.send('system_set_lazy_soft_timer hardware_set_soft_timer', { time: 0, handle });
  for (const sync of upTo(syncs)) host.send('sync_close', { sync });
  for (const handle of upTo(advertisers)) {
    host.send('advertiser_delete_set le_gap_stop_advertising', { handle, advertising_set: handle });
    host.send('le_gap_stop_periodic_advertising', { handle });
  }
  for (const { handle: connection } of host.connections) {
    host.send('cte_receiver_disable_connection_cte cte_receiver_stop_iq_sampling', { connection });
    host.send('past_receiver_set_sync_receive_parameters', { connection, mode: 0 });
  }
}

/** Ends all but the links, and waits until nothing more can happen on them. */
export function settle(world: World, hosts: RandomHost[]) {
  drain(world);
  for (const { device } of hosts) if (device.chip.state !== 'application') world.resetPin(device.name, true);
  // A transfer that is under way can open a sync after the first pass.
  for (let pass = 0; pass < 2; pass++) {
    hosts.forEach(quieten);
    runHosts(world, hosts, 100);
  }
  world.advance(SETTLING_MS);
}

function viewOf({ link, security, handle }: Connection, { gatt }: Firmware) {
  const { txOctets, rxOctets } = link.dataLength;
  return {
    timing: link.timing,
    subrate: link.subrating?.current.factor ?? 1,
    channelMap: link.channelMap,
    octets: link.role === 'central' ? [txOctets, rxOctets] : [rxOctets, txOctets],
    security: security.level,
    mtu: gatt.server(handle).bearer.mtu,
  };
}

/** Each link has two ends, which see it alike. */
export function expectEndsToAgree(hosts: RandomHost[]) {
  const links = new Map();
  for (const { connections, device } of hosts) {
    for (const connection of connections) {
      const { accessAddress, role } = connection.link;
      links.set(accessAddress, {
        ...links.get(accessAddress),
        [role]: viewOf(connection, device.chip.firmware),
      });
    }
  }
  for (const { central, peripheral } of links.values()) expect(peripheral).toEqual(central);
}

/** With no reset, every buffer has emptied, and closing the links leaves no timer. */
export function expectNothingLeaked(world: World, hosts: RandomHost[]) {
  for (const { link } of hosts.flatMap(({ connections }) => connections)) expect(link.queuedBytes).toBe(0);
  for (const host of hosts) {
    quieten(host);
    for (const index of upTo(host.device.chip.hardware.limits.connections))
      host.send('connection_close le_connection_close', { connection: index + 1 });
  }
  world.advance(SETTLING_MS);
  expect(world.clock.pendingTimers, 'timers after all was ended').toBe(0);
}

/** Resets a device, and gives it an application again if an upload took it. */
async function recover(world: World, name: string) {
  const device = world.device(name);
  world.resetPin(name);
  // Only now, because the reset may have cut a frame short.
  const host = world.host(name);
  world.advance(100);
  if (device.chip.state !== 'application') {
    await host.call('dfu_flash_set_address', { address: 0 });
    for (const data of pieces(image(), 128)) await host.call('dfu_flash_upload', { data });
    await host.call('dfu_flash_upload_finish');
    world.resetPin(name);
  }
  await host.waitFor('system_boot');
}

/** A device with external bonding serves nothing until its host has said that it has no bond. */
async function denyBond(world: World, name: string) {
  const host = world.host(name);
  if (!world.device(name).chip.hardware.externalBonding) return;
  for (const request of host.take('external_bondingdb_data_request'))
    await host.call('external_bondingdb_set_data', { ...request, data: bytes('') });
}

/** A reset leaves no timer, and devices that connect and serve. */
export async function expectResetToRecover(world: World) {
  drain(world);
  for (const { name } of world.devices) await recover(world, name);
  world.advance(1000);
  expect(world.clock.pendingTimers, 'timers after a reset').toBe(0);

  const [client, server] = [world.host('d0'), world.host('d1')];
  const { value: address, type: address_type } = world.device('d1').chip.identity;
  await advertiseConnectably(server);
  const open = client.api === '2.13' ? 'le_gap_connect' : 'connection_open';
  const { connection } = await client.call(open, { address, address_type, initiating_phy: 1 });
  world.advance(1000);
  for (const name of ['d0', 'd1']) await denyBond(world, name);
  await client.waitFor('gatt_mtu_exchanged');
  await client.call('gatt_read_characteristic_value', { connection, characteristic: H.constant });
  expect((await client.waitFor('gatt_characteristic_value', { characteristic: H.constant })).value).toEqual(
    bytes('cafe'),
  );
}
