import type { Host } from '../../emulator/world/host/host.ts';
import { connect, devices, named } from './world.ts';

export const Io = { display: 0, yesNo: 1, keyboard: 2, none: 3, keyboardDisplay: 4 };
export const Flag = {
  mitm: 1,
  bonding: 2,
  secureOnly: 4,
  confirm: 8,
  bondedOnly: 16,
  preferMitm: 32,
  oobBothWays: 64,
  noDebugKeys: 128,
};
export const PASSKEY = 123456;
export const NO_BONDING = 0xff;

type Link = Awaited<ReturnType<typeof connect>>;

/** Two connected devices, d0 the central, each with the given `api` and `sm_configure` parameters. */
export async function pairable(central = {}, peripheral = central) {
  const { world, hosts } = devices(...[central, peripheral].map(({ api }) => (api ? { api } : {})));
  await configure(hosts[0], central);
  await configure(hosts[1], peripheral);
  return { world, hosts, ...(await connect(hosts[0], hosts[1])) };
}

export async function configure(host: Host, { flags = 0, io = Io.none, bondable = 1 } = {}) {
  await host.call('sm_configure', { flags, io_capabilities: io });
  await host.call('sm_set_bondable_mode', { bondable });
}

export function secure({ central, c }: Link) {
  return central.call('sm_increase_security', { connection: c });
}

/** Waits for success at both ends. Gives the central's bonding handle, then the peripheral's. */
export async function bonded({ central, peripheral }: Link) {
  return [(await central.waitFor('sm_bonded')).bonding, (await peripheral.waitFor('sm_bonded')).bonding];
}

/** Waits for failure at both ends. Gives the central's reason, then the peripheral's. */
export async function failed({ central, peripheral }: Link) {
  const reasonAt = async (host: Host) =>
    (await host.waitFor('sm_bonding_failed', {}, { timeoutMs: 40_000 })).reason;
  return [await reasonAt(central), await reasonAt(peripheral)];
}

/** Bonds by Just Works. */
export async function bond(link: Link) {
  for (const host of [link.central, link.peripheral])
    await host.call('sm_set_bondable_mode', { bondable: 1 });
  await secure(link);
  return bonded(link);
}

/** Closes the link, and forgets the modes that were reported on it. */
export async function close({ central, peripheral, c, p }: Link) {
  await central.call(named(central, 'connection_close'), { connection: c });
  await central.waitFor(named(central, 'connection_closed'), { connection: c });
  await peripheral.waitFor(named(peripheral, 'connection_closed'), { connection: p });
  for (const host of [central, peripheral]) host.take(named(host, 'connection_parameters'));
}

export async function reconnect(link: Link) {
  await close(link);
  return connect(link.central, link.peripheral);
}

/** Connects, bonds and closes. */
export async function bondOnce(central: Host, peripheral: Host) {
  const link = await connect(central, peripheral);
  const handles = await bond(link);
  await close(link);
  return handles;
}

/** Encrypts with the key at hand, and gives the mode at each end. */
export async function encrypt(link: Link) {
  await secure(link);
  const modeAt = async (host: Host) =>
    (await host.waitFor(named(host, 'connection_parameters'), (event) => event.security_mode > 0))
      .security_mode;
  return [await modeAt(link.central), await modeAt(link.peripheral)];
}

/** Every mode above "no security" that the host has been told of since the last call. */
export function raisedModes(host: Host) {
  return host
    .take(named(host, 'connection_parameters'))
    .map((event) => event.security_mode)
    .filter((mode) => mode > 0);
}

/** The addresses in the bonding database, by handle. */
export async function listBonds(host: Host) {
  if (host.api !== '2.13') {
    const mask = (await host.call('sm_get_bonding_handles', { reserved: 0 })).bondings.readUInt32LE();
    const addresses = {};
    for (let bonding = 0; bonding < 32; bonding++) {
      if ((mask >>> bonding) & 1)
        addresses[bonding] = (await host.call('sm_get_bonding_details', { bonding })).address;
    }
    return addresses;
  }
  await host.call('sm_list_all_bondings');
  await host.waitFor('sm_list_all_bondings_complete');
  return Object.fromEntries(
    host.take('sm_list_bonding_entry').map((entry) => [entry.bonding, entry.address]),
  );
}

/** Plays a user who knows `PASSKEY` and agrees to any number. Gives what the user had to do so far. */
export async function attend(host: Host) {
  const tasks: string[] = host.take('sm_passkey_display').map(() => 'display');
  for (const { connection } of host.take('sm_passkey_request')) {
    await host.call('sm_enter_passkey', { connection, passkey: PASSKEY });
    tasks.push('enter');
  }
  for (const { connection } of host.take('sm_confirm_passkey')) {
    await host.call('sm_passkey_confirm', { connection, confirm: 1 });
    tasks.push('compare');
  }
  return tasks.join() || 'nothing';
}
