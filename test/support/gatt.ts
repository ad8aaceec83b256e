import type { Host } from '../../emulator/world/host/host.ts';
import { buildTable } from '../../gatt-db/build.ts';
import type { DatabaseDefinition } from '../../gatt-db/definition.ts';
import { parseUuid } from '../../gatt-db/uuid.ts';
import { bytes } from './bytes.ts';
import { rawPeer } from './raw-peer.ts';
import { connect, devices, named, observed } from './world.ts';

const custom = (number: string) => `c0de${number}-0000-4000-8000-00000000a77e`;

export const MAIN_UUID = custom('0100');
export const HELPER_UUID = custom('0200');
export const LONG_UUID = custom('0102');
export const USER_UUID = custom('0103');

/** One attribute of each kind that the server treats differently. */
export const DATABASE: DatabaseDefinition = {
  genericAttributeService: true,
  capabilities: [{ name: 'basic' }, { name: 'extra', enabled: false }],
  services: [
    {
      id: 'battery',
      uuid: '180f',
      characteristics: [
        { id: 'level', uuid: '2a19', hex: '64' },
        { id: 'spareLevel', uuid: '2a19', hex: '32' },
      ],
    },
    { id: 'helper', uuid: HELPER_UUID, secondary: true, characteristics: [{ uuid: 'ff00', hex: '00' }] },
    {
      id: 'main',
      uuid: MAIN_UUID,
      includes: ['battery', 'helper'],
      characteristics: [
        {
          id: 'plain',
          uuid: 'ff01',
          properties: ['read', 'write', 'writeWithoutResponse'],
          hex: '01020304',
          description: {
            id: 'label',
            properties: ['read', 'write'],
            text: 'Plain',
            length: 60,
            variableLength: true,
          },
        },
        {
          id: 'long',
          uuid: LONG_UUID,
          properties: ['read', 'write', 'writeWithoutResponse'],
          length: 255,
          variableLength: true,
        },
        { id: 'user', uuid: USER_UUID, properties: ['read', 'write', 'writeWithoutResponse'], user: true },
        { id: 'stream', uuid: 'ff04', properties: ['notify', 'indicate'], length: 1 },
        { id: 'alarm', uuid: 'ff05', properties: ['indicate'], length: 1 },
        { id: 'constant', uuid: 'ff06', hex: 'cafe', constant: true },
        { id: 'writeOnly', uuid: 'ff07', properties: ['write'], length: 1 },
        ...(['encrypted', 'authenticated', 'bonded'] as const).map((need, i) => ({
          id: need,
          uuid: `ff1${i}`,
          properties: ['read' as const, 'write' as const, 'notify' as const],
          requires: { read: [need], write: [need], notify: [need] },
          hex: 'e1',
        })),
        { id: 'undiscoverable', uuid: 'ff08', hex: '5e', discoverable: false },
      ],
    },
    {
      id: 'extra',
      uuid: 'ee00',
      capabilities: ['extra'],
      characteristics: [
        { id: 'extraValue', uuid: 'ee01', properties: ['read', 'write', 'notify'], hex: '2a' },
      ],
    },
  ],
};

/** The handles of `DATABASE`, by id. */
export const H: Record<string, number> = Object.fromEntries(
  buildTable(DATABASE).attributes.map(({ id, handle }) => [id, handle]),
);

export const service = (first: number, last = 0xffff) => ((first << 16) | last) >>> 0;
export const uuid = (text: string) => parseUuid(text);

/** Connects a client to a server, with shorthands for procedures on that link. */
export async function gattLink(client: Host, server: Host, { mtuExchange = true } = {}) {
  const { c, p } = await connect(client, server, { mtuExchange });
  const link = {
    client,
    server,
    c,
    p,
    /** The command's own result. */
    result: async (command, params = {}) =>
      (await client.attempt(command, { connection: c, ...params })).result,
    start: (command, params = {}) => client.call(command, { connection: c, ...params }),
    completed: async () =>
      (await client.waitFor('gatt_procedure_completed', { connection: c }, { timeoutMs: 40_000 })).result,
    /** Runs a procedure, and gives the result that it completes with. */
    async run(command, params = {}) {
      await link.start(command, params);
      return link.completed();
    },
    /** Runs a procedure that must succeed, and gives its events of one kind. */
    async collect(event, command, params = {}) {
      const result = await link.run(command, params);
      if (result !== 0) throw new Error(`${command} completed with 0x${result.toString(16)}`);
      return client.take(event, { connection: c });
    },
    async read(characteristic: number) {
      const pieces = await link.collect('gatt_characteristic_value', 'gatt_read_characteristic_value', {
        characteristic,
      });
      return Buffer.concat(pieces.map(({ value }) => value));
    },
    tryRead: (characteristic: number) => link.run('gatt_read_characteristic_value', { characteristic }),
    write: (characteristic: number, value: Buffer) =>
      link.run('gatt_write_characteristic_value', { characteristic, value }),
    subscribe: (characteristic: number, flags: number) =>
      link.run('gatt_set_characteristic_notification', { characteristic, flags }),
    /** In sl_bt the host chooses the `method`; in 2.13 the subscription does. */
    notify: (characteristic: number, value = bytes('01'), method = 'notification') =>
      server.attempt(`gatt_server_send_${server.api === '2.13' ? 'characteristic_notification' : method}`, {
        connection: p,
        characteristic,
        value,
      }),
    async close() {
      await link.start(named(client, 'connection_close'));
      await client.waitFor(named(client, 'connection_closed'), { connection: c });
      await server.waitFor(named(server, 'connection_closed'), { connection: p });
    },
  };
  return link;
}

/** Two connected devices, of which the peripheral serves `DATABASE`. */
export async function linked({ mtu = 247, gatt = DATABASE, api = '2.13' } = {}) {
  const { world, hosts } = devices({ api }, { api, gatt });
  for (const host of hosts) await host.call('gatt_set_max_mtu', { max_mtu: mtu });
  const link = await gattLink(hosts[0], hosts[1], { mtuExchange: mtu > 23 });
  return { ...link, world, mistakes: observed(world, 'mistake'), notes: observed(world, 'note') };
}

/** A device that serves `DATABASE`, linked to a foreign peer. At the default MTU of 23 it asks for no exchange. */
export async function foreign({ mtu = 23 } = {}) {
  const { world, hosts } = devices({ gatt: DATABASE });
  const [host] = hosts;
  await host.call('gatt_set_max_mtu', { max_mtu: mtu });
  const peer = await rawPeer(world);
  const send = (pdu: Buffer | string) => peer.send('att', pdu);
  const next = () => peer.next('att', 100)?.toString('hex');
  const ask = (pdu: Buffer | string) => (send(pdu), next());
  return { world, host, peer, connection: peer.connection, send, next, ask };
}

/** A gattdb session, with shorthands whose parameters have defaults. Each `add…` gives the handle. */
export async function editing(host: Host) {
  const { session } = await host.call('gattdb_new_session');
  const call = (command, params = {}) => host.call(`gattdb_${command}`, { session, ...params });
  const value = {
    property: 0x0a,
    security: 0,
    uuid: uuid('ff01'),
    value_type: 2,
    maxlen: 20,
    value: bytes(''),
  };
  const defaults = {
    add_service: { type: 0, property: 0, uuid: uuid('ff00') },
    add_uuid16_characteristic: { ...value, flag: 0 },
    add_uuid16_descriptor: { ...value, property: 0x01, uuid: uuid('2901') },
  };
  const add = (command, params) => call(command, { ...defaults[command], ...params });
  return {
    session,
    call,
    result: async (command, params = {}) =>
      (await host.attempt(`gattdb_${command}`, { session, ...defaults[command], ...params })).result,
    async addService(params = {}, { started = true } = {}) {
      const { service } = await add('add_service', params);
      if (started) await call('start_service', { service });
      return service;
    },
    addCharacteristic: async (service, params = {}) =>
      (await add('add_uuid16_characteristic', { service, ...params })).characteristic,
    addDescriptor: async (characteristic, params = {}) =>
      (await add('add_uuid16_descriptor', { characteristic, ...params })).descriptor,
    commit: () => call('commit'),
  };
}

export async function localValue(host: Host, attribute: number, offset = 0) {
  return (await host.call('gatt_server_read_attribute_value', { attribute, offset })).value;
}

export function setLocalValue(host: Host, attribute: number, value: Buffer, offset = 0) {
  return host.call('gatt_server_write_attribute_value', { attribute, offset, value });
}
