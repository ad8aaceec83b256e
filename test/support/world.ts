import { onTestFinished } from 'vitest';
import { validated } from '../../emulator/config/problems.ts';
import { withInlineDatabases } from '../../emulator/config/resolve.ts';
import type { DeviceSpec, WorldSpec } from '../../emulator/config/schema.ts';
import { worldSchema } from '../../emulator/config/world-schema.ts';
import type { Observation } from '../../emulator/world/core/observations.ts';
import type { Host } from '../../emulator/world/host/host.ts';
import { World, type NodeHardware } from '../../emulator/world/world.ts';

/** A booted in-process world on the manual clock, stopped when the test ends. */
export function simulate(spec: WorldSpec = {}, hardware?: Record<string, NodeHardware>) {
  const world = new World(withInlineDatabases(validated(worldSchema, { clock: 'manual', ...spec })));
  world.populate(new Map(Object.entries(hardware ?? {})));
  world.pacer.start();
  onTestFinished(() => world.stop());
  return world;
}

/** Devices d0, d1, … a metre apart: `devices(2)`, or `devices({}, { gatt })` to give each its own settings. */
export function devices(...settings: [number] | Partial<DeviceSpec>[]) {
  const [first] = settings;
  const each = typeof first === 'number' ? Array.from({ length: first }, () => ({})) : (settings as object[]);
  const world = simulate({ devices: each.map((own, i) => ({ name: `d${i}`, position: [i, 0], ...own })) });
  return { world, hosts: world.devices.map(({ name }) => world.host(name)) };
}

/** The dialects on which a shared behaviour is tested: `describe.each(APIS)`. */
export const APIS = ['2.13', '9.0'];

const speaksSlBt = (host) => host.api !== '2.13';

export async function addressOf(host: Host) {
  return (await host.call(speaksSlBt(host) ? 'system_get_identity_address' : 'system_get_bt_address'))
    .address;
}

/** A connection event or command by its name in the host's dialect: `named(host, 'connection_closed')`. */
export function named(host: Host, name: `connection_${string}`) {
  return speaksSlBt(host) ? name : `le_${name}`;
}

const advertisingSets = new WeakMap();

/** Advertises connectably, with data that the stack generates. */
export async function advertiseConnectably(host: Host) {
  if (!speaksSlBt(host)) return host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
  let advertising_set = advertisingSets.get(host);
  const generate = () => host.attempt('legacy_advertiser_generate_data', { advertising_set, discover: 2 });
  // A reset since the last call has taken the set away.
  if (advertising_set === undefined || (await generate()).result !== 0) {
    advertising_set = (await host.call('advertiser_create_set')).handle;
    advertisingSets.set(host, advertising_set);
    await generate();
  }
  return host.call('legacy_advertiser_start', { advertising_set, connect: 2 });
}

/** Connects two devices of any dialects, and waits for the MTU exchange unless told that there is none. */
export async function connect(central: Host, peripheral: Host, { mtuExchange = true } = {}) {
  await advertiseConnectably(peripheral);
  const address = await addressOf(peripheral);
  const { connection: c } = await central.call(speaksSlBt(central) ? 'connection_open' : 'le_gap_connect', {
    address,
    address_type: 0,
    initiating_phy: 1,
  });
  const opened = await central.waitFor(named(central, 'connection_opened'), { connection: c });
  const accepted = await peripheral.waitFor(
    named(peripheral, 'connection_opened'),
    ({ master, role }) => (master ?? role) === 0,
  );
  const p = accepted.connection;
  if (mtuExchange) {
    await central.waitFor('gatt_mtu_exchanged', { connection: c });
    await peripheral.waitFor('gatt_mtu_exchanged', { connection: p });
  }
  return { central, peripheral, c, p, opened, accepted };
}

/** A list that fills with the world's observations of one kind from now on. */
export function observed<Kind extends Observation['kind']>(world: World, kind: Kind) {
  const list: Extract<Observation, { kind: Kind }>[] = [];
  world.observations.subscribe((observation) => {
    if (observation.kind === kind) list.push(observation as (typeof list)[number]);
  });
  return list;
}

/** A host that deals in bytes, for what a typed host cannot send or would hide. */
export function rawHost(world: World, name?: string) {
  let received = '';
  const host = {
    reading: true,
    held: false,
    send: (hex: string) => attachment.send(Buffer.from(hex.replaceAll(' ', ''), 'hex')),
    /** What has come since the last call, in hex. */
    take() {
      const hex = received;
      received = '';
      return hex;
    },
    resume() {
      host.reading = true;
      attachment.drained();
    },
    detach: () => attachment.detach(),
  };
  const attachment = world.node(name).line.attach({
    write(bytes) {
      received += bytes.toString('hex');
      return host.reading;
    },
    hold: (held) => (host.held = held),
  });
  return host;
}
