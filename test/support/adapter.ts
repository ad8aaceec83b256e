/** A world on the real clock whose HCI port stands in for a Bluetooth adapter, for the real noble and bleno. */
import { createRequire } from 'node:module';
import { onTestFinished, vi } from 'vitest';
import { openBridge } from '../../emulator/io/bridge/open.ts';
import { openTcpPort } from '../../emulator/io/ports/tcp.ts';
import type { Host } from '../../emulator/world/host/host.ts';
import { World } from '../../emulator/world/world.ts';
import { buildTable } from '../../gatt-db/build.ts';
import type { DatabaseDefinition } from '../../gatt-db/definition.ts';
import type { CommandName } from '../../stack/bgapi/v2/messages/index.ts';
import { simulate } from './world.ts';

export const ADAPTER = '00:0b:57:00:00:aa';
export const FAR = '00:0b:57:00:00:bb';

/** The libraries are optional. Without them a test skips visibly, except where nothing may be skipped. */
export const librariesMissing = ['noble', 'bleno'].some((name) => {
  try {
    createRequire(import.meta.url).resolve(`@abandonware/${name}`);
    return false;
  } catch (error) {
    if (process.env.VGECKO_REQUIRE_TOOLS) throw error;
    return true;
  }
});

export const SERVICE = '5ee0a11c0ffee0001000800000000001';
export const Uuid = { text: 'aa01', notified: 'aa02', indicated: 'aa03', secret: 'aa04', user: 'aa05' };
export const uuidBytes = (text: string) => Buffer.from(text, 'hex').reverse();

const DATABASE: DatabaseDefinition = {
  services: [
    { uuid: '1800', characteristics: [{ uuid: '2a00', text: 'Gecko' }] },
    {
      uuid: SERVICE,
      characteristics: [
        {
          uuid: Uuid.text,
          id: 'text',
          properties: ['read', 'write', 'writeWithoutResponse'],
          text: 'hello',
          length: 255,
          variableLength: true,
          description: { text: 'A text', constant: true },
          descriptors: [{ uuid: '2904', hex: '19000027010000', constant: true }],
        },
        { uuid: Uuid.notified, id: 'notified', properties: ['notify'], length: 200, variableLength: true },
        { uuid: Uuid.indicated, id: 'indicated', properties: ['indicate'], length: 1 },
        { uuid: Uuid.secret, id: 'secret', text: 'secret', requires: { read: ['encrypted'] } },
        { uuid: Uuid.user, id: 'user', properties: ['read', 'write'], user: true, length: 1 },
      ],
    },
  ],
};
const TABLE = buildTable(DATABASE);
export const Handle = Object.fromEntries(
  TABLE.attributes.flatMap(({ id, handle }) => (id ? [[id, handle]] : [])),
);

const silentLog = { info: () => undefined, warn: () => undefined };

/** The world holds a Gecko, whose host is `far`. `env` gives a process the adapter. */
export async function airWithAdapter(gatt = DATABASE) {
  const world = simulate({
    clock: 'real',
    devices: [{ name: 'far', address: FAR, position: [0, 0], gatt }],
    peers: [{ name: 'adapter', kind: 'hci', address: ADAPTER, position: [1, 0] }],
  });
  const port = await openTcpPort(world.node('adapter').line, { host: '127.0.0.1', port: 0 }, silentLog);
  onTestFinished(() => port.close());
  const env = {
    NODE_OPTIONS: `--import ${new URL('hci-socket.js', import.meta.url).href}`,
    TEST_HCI_PORT: String(port.port),
    // Each of these would take the libraries somewhere else.
    NOBLE_WEBSOCKET: '',
    NOBLE_DISTRIBUTED: '',
    HCI_CHANNEL_USER: '',
  };
  return { world, far: world.host('far'), port, env };
}

/**
 * Opens a bridge in `world`, whose child has `env`. Its warnings are collected. With `radio: 'hci:tcp'` it has no
 * child, and reaches the HCI port directly.
 */
export async function bridgeIn(world: World, { radio, ...env }: Record<string, string>) {
  const warnings = new Log<string>();
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const opening = openBridge({
    radio: radio === 'hci:tcp' ? `${radio}:127.0.0.1:${env.TEST_HCI_PORT}` : radio,
    clock: world.clock,
    enter: (work) => world.pacer.enter(work),
    log: { ...silentLog, warn: (message) => warnings.add(message) },
    table: TABLE,
  });
  vi.unstubAllEnvs();
  const bridge = await opening;
  onTestFinished(() => bridge.close());
  return { ...bridge, warnings };
}

/** A Gecko on the bridge, whose host is `near`, in a world of its own. */
export async function geckoOnBridge(env: Record<string, string>, api = '2.13') {
  const world = new World({ clock: 'real', devices: [{ name: 'near', api, gatt: DATABASE }] });
  onTestFinished(() => world.stop());
  const bridge = await bridgeIn(world, env);
  world.populate(new Map([['near', bridge]]));
  world.pacer.start();
  return { bridge, near: world.host() };
}

/** The same, with the air that its adapter is on. */
export async function bridgedGecko(env: Record<string, string>, api = '2.13') {
  const air = await airWithAdapter();
  return { ...air, ...(await geckoOnBridge({ ...air.env, ...env }, api)) };
}

export async function advertise(host: Host) {
  await host.call('le_gap_set_advertise_timing', {
    handle: 0,
    interval_min: 32,
    interval_max: 32,
    duration: 0,
    maxevents: 0,
  });
  await host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
}

/** Waits to hear `address` first, since the peer may be another process that has yet to start advertising. */
export async function dial(host: Host, address: string, address_type = 0) {
  await host.call('le_gap_start_discovery', { scanning_phy: 1, mode: 1 });
  await host.waitFor('le_gap_scan_response', { address });
  await host.call('le_gap_end_procedure');
  await host.call('le_gap_connect', { address, address_type, initiating_phy: 1 });
  return host.waitFor('le_connection_opened');
}

/** Runs a GATT procedure on connection 1, and gives its result. */
export async function procedure(host: Host, name: CommandName, params: object = {}) {
  await host.call(name, { connection: 1, ...params });
  return (await host.waitFor('gatt_procedure_completed')).result;
}

/** Discovers the test service on connection 1, and gives the handles of its characteristics by name. */
export async function discover(host: Host) {
  await procedure(host, 'gatt_discover_primary_services_by_uuid', { uuid: uuidBytes(SERVICE) });
  const [{ service }] = host.take('gatt_service');
  await procedure(host, 'gatt_discover_characteristics', { service });
  const found = host.take('gatt_characteristic');
  const handleOf = (text: string) => found.find(({ uuid }) => uuid.equals(uuidBytes(text)))?.characteristic;
  return Object.fromEntries(Object.entries(Uuid).map(([name, text]) => [name, handleOf(text)]));
}

export async function read(host: Host, characteristic: number) {
  const result = await procedure(host, 'gatt_read_characteristic_value', { characteristic });
  const pieces = host.take('gatt_characteristic_value', { characteristic }).map(({ value }) => value);
  return result === 0 ? Buffer.concat(pieces) : result;
}

/** Things that have happened, to wait on. */
export class Log<Entry> {
  readonly entries: Entry[] = [];
  #onAdd = () => undefined;

  add(entry: Entry) {
    this.entries.push(entry);
    this.#onAdd();
  }

  /** Takes the oldest entry that matches, waiting for one if need be. */
  async next(matches: (entry: Entry) => unknown = () => true) {
    for (;;) {
      const index = this.entries.findIndex(matches);
      if (index >= 0) return this.entries.splice(index, 1)[0];
      await new Promise<void>((resolve) => (this.#onAdd = resolve));
    }
  }
}
