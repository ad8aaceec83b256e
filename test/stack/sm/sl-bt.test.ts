import { describe, expect, it } from 'vitest';
import { drawResolvableAddress } from '../../../radio/address.ts';
import { Random } from '../../../radio/base/random.ts';
import {
  attend,
  bond,
  bonded,
  bondOnce,
  close,
  configure,
  encrypt,
  failed,
  Flag,
  Io,
  listBonds,
  NO_BONDING,
  pairable,
  raisedModes,
  reconnect,
  secure,
} from '../../support/pairing.ts';
import { addressOf, connect, devices, observed } from '../../support/world.ts';

const api = '9.0';
const KEY = Buffer.alloc(16, 0x42);
const DEVICE_IRK = 55;

const resultOf = async (host, ...command) => (await host.attempt(...command)).result;

describe('pairing', () => {
  it.each([
    ['3.3', '11.0'],
    ['9.0', '2.13'],
    ['2.13', '5.1'],
  ])('between %s and %s makes a bond that encrypts the next connection', async (central, peripheral) => {
    const link = await pairable({ api: central }, { api: peripheral });
    expect(await bond(link)).toEqual([0, 0]);
    expect(await encrypt(await reconnect(link))).toEqual([1, 1]);
  });

  it('gives just the parameters and then sm_bonded with the mode, also without bonding', async () => {
    const link = await pairable({ api, bondable: 0 });
    link.world.advance(1000);
    const events = observed(link.world, 'event');
    await secure(link);
    link.world.advance(2000);
    for (const node of ['d0', 'd1']) {
      expect(events.filter((event) => event.node === node)).toMatchObject([
        { name: 'connection_parameters', params: { security_mode: 1 } },
        { name: 'sm_bonded', params: { bonding: NO_BONDING, security_mode: 1 } },
      ]);
    }
  });

  it.each([
    [0, Io.yesNo, 1],
    [Flag.preferMitm, Io.yesNo, 3],
    [Flag.preferMitm, Io.none, 1],
  ])('with flags %i and a peer of IO capability %i reaches mode %i', async (flags, io, security_mode) => {
    const link = await pairable({ api, io }, { api, flags, io: Io.yesNo });
    await secure(link);
    link.world.advance(1000);
    for (const host of link.hosts) await attend(host);
    expect(await link.peripheral.waitFor('sm_bonded')).toMatchObject({ security_mode });
  });

  it('rejects a peer with the debug key if flags bit 7 says so', async () => {
    const link = await pairable({ api }, { api, flags: Flag.noDebugKeys });
    await link.central.call('sm_set_debug_mode');
    await secure(link);
    expect(await failed(link)).toEqual([0x120a, 0x120a]);
  });

  it('ignores bit 7 before API 6, and points it out', async () => {
    const link = await pairable({ api }, { api: '5.1' });
    const mistakes = observed(link.world, 'mistake');
    await link.peripheral.call('sm_configure', { flags: Flag.noDebugKeys, io_capabilities: Io.none });
    await link.central.call('sm_set_debug_mode');
    expect([await bond(link), mistakes]).toMatchObject([[0, 0], [{ rule: 'reserved-value' }]]);
  });

  it('needs OOB data both ways only if flags bit 6 says so', async () => {
    for (const [flags, bothWays, succeeds] of [
      [0, false, true],
      [Flag.oobBothWays, false, false],
      [Flag.oobBothWays, true, true],
    ]) {
      const link = await pairable({ api, flags });
      const [ours, theirs] = await Promise.all(
        link.hosts.map((host) => host.call('sm_set_oob', { enable: 1 })),
      );
      const give = (host, { random, confirm }) =>
        host.call('sm_set_remote_oob', { enable: 1, random, confirm });
      await give(link.central, theirs);
      if (bothWays) await give(link.peripheral, ours);
      await secure(link);
      if (succeeds) expect(await link.central.waitFor('sm_bonded')).toMatchObject({ security_mode: 3 });
      else expect(await failed(link)).toEqual([0x1202, 0x1202]);
    }
  });

  it("takes legacy OOB data in either of 3.3's forms", async () => {
    const link = await pairable({ api: '3.3' });
    await link.central.call('sm_set_oob_data', { oob_data: KEY });
    await link.peripheral.call('sm_set_legacy_oob', { enable: 1, oob_data: KEY });
    expect(await resultOf(link.peripheral, 'sm_set_oob', { enable: 1 })).toBe(0x0002);
    await secure(link);
    expect(await link.central.waitFor('sm_bonded')).toMatchObject({ security_mode: 2 });
    await link.central.call('sm_list_all_bondings');
    expect(await link.central.waitFor('sm_list_bonding_entry')).toMatchObject({
      address: await addressOf(link.peripheral),
    });
  });
});

describe('the bonding database', () => {
  async function bondedPair() {
    const link = await pairable({ api: '7.0' });
    await bond(link);
    return link;
  }

  it('is listed by a mask and details, with the whitelist', async () => {
    const { central, peripheral } = await bondedPair();
    const [address, listed] = [await addressOf(peripheral), 'c0:00:00:00:00:01'];
    await central.call('sm_add_to_whitelist', { address: listed, address_type: 1 });
    expect(await central.call('sm_get_bonding_handles', { reserved: 0 })).toMatchObject({
      num_bondings: 2,
      bondings: Buffer.of(3, 0, 0, 0),
    });
    expect(await central.call('sm_get_bonding_details', { bonding: 0 })).toMatchObject({
      address,
      address_type: 0,
      security_mode: 1,
      key_size: 16,
    });
    expect(await central.call('sm_find_bonding_by_address', { address: listed })).toMatchObject({
      bonding: 1,
      security_mode: 0,
      key_size: 0,
    });
    expect(await resultOf(central, 'sm_get_bonding_details', { bonding: 2 })).toBe(0x0406);
    expect(await resultOf(central, 'sm_find_bonding_by_address', { address: '00:00:00:00:00:09' })).toBe(
      0x002d,
    );
  });

  it('resolves a private address by the identity key that it holds', async () => {
    const { central, peripheral } = await bondedPair();
    const rpa = drawResolvableAddress(KEY, new Random('test')).value;
    expect(await resultOf(central, 'sm_resolve_rpa', { rpa })).toBe(0x002d);
    await central.call('sm_set_bonding_key', { bonding: 0, key_type: 3, key: KEY });
    expect(await central.call('sm_resolve_rpa', { rpa })).toMatchObject({
      address: await addressOf(peripheral),
      bonding: 0,
    });
  });

  it('encrypts with a long-term key that the host has set', async () => {
    const first = await bondedPair();
    const setKey = (host) => host.call('sm_set_bonding_key', { bonding: 0, key_type: 1, key: KEY });
    await setKey(first.central);
    await secure(await reconnect(first));
    expect(await first.peripheral.waitFor('connection_closed')).toMatchObject({ reason: 0x103d });
    await first.central.waitFor('connection_closed');
    await setKey(first.peripheral);
    expect(await encrypt(await connect(...first.hosts))).toEqual([1, 1]);
  });

  it.each([
    ['sm_delete_bonding', { bonding: 0 }, 0],
    ['sm_delete_bondings', {}, 0x002d],
  ])("closes the bond's link at %s, and no other", async (command, params, irkResult) => {
    const {
      world,
      hosts: [hub, friend, stranger],
    } = devices({ api }, { api }, { api });
    await bond(await connect(hub, friend));
    await connect(hub, stranger);
    await hub.call(command, params);
    world.advance(1000);
    expect(hub.take('connection_closed')).toEqual([{ connection: 1, reason: 0x1016 }]);
    expect(await listBonds(hub)).toEqual({});
    expect(await resultOf(hub, 'nvm_load', { key: DEVICE_IRK })).toBe(irkResult);
  });

  it('takes a deleted device off the accept and resolving lists', async () => {
    const {
      hosts: [hub, peer],
    } = devices({ api }, { api });
    await bondOnce(hub, peer);
    await hub.call('accept_list_add_device_by_bonding', { bonding: 0 });
    await hub.call('resolving_list_add_device_by_bonding', { bonding: 0, privacy_mode: 0 });
    await hub.call('sm_delete_bonding', { bonding: 0 });
    const device = { address: await addressOf(peer), address_type: 0 };
    for (const list of ['accept_list', 'resolving_list']) {
      await expect(hub.call(`${list}_remove_device_by_address`, device)).rejects.toThrow('is not on the');
    }
  });

  it('once it is full fails a pairing, but from API 11 on lets it go on without a bond', async () => {
    const outcomes = [];
    for (const own of ['9.0', '11.0']) {
      const {
        world,
        hosts: [hub, first, second],
      } = devices({ api: own }, { api }, { api });
      await hub.call('sm_store_bonding_configuration', { max_bonding_count: 1, policy_flags: 0 });
      await bondOnce(first, hub);
      await configure(second);
      await secure(await connect(second, hub));
      world.advance(2000);
      outcomes.push(...hub.take('sm_bonding_failed'), ...hub.take('sm_bonded'));
      expect(await listBonds(second)).toEqual({});
    }
    expect(outcomes).toMatchObject([{ reason: 0x0402 }, { bonding: NO_BONDING }]);
  });

  it("has room for more bonds than 2.13's store", async () => {
    const {
      hosts: [hub, peer],
    } = devices({ api }, { api });
    await hub.call('sm_store_bonding_configuration', { max_bonding_count: 32, policy_flags: 0 });
    for (let key = 0x4000; key < 0x4010; key++) await hub.call('nvm_save', { key, value: Buffer.alloc(253) });
    expect(await bondOnce(hub, peer)).toEqual([0, 0]);
  });
});

describe('bonds that the host keeps', () => {
  const Type = { address: 0, addressType: 1, remoteLtk: 2, localLtk: 3, irk: 6 };
  const SERVICE_CHANGED = 3;
  const external = { api, externalBonding: true };

  /** Answers every request from `database`. */
  async function answer(host, database = {}) {
    for (const { connection, type } of host.take('external_bondingdb_data_request')) {
      await host.call('external_bondingdb_set_data', {
        connection,
        type,
        data: database[type] ?? Buffer.alloc(0),
      });
    }
    await host.waitFor('external_bondingdb_data_ready');
  }

  const handedOver = (host) =>
    Object.fromEntries(host.take('external_bondingdb_data').map(({ type, data }) => [type, data]));

  async function linked(central, peripheral, keeper, database) {
    const link = await connect(central, peripheral, { mtuExchange: false });
    await answer(keeper, database);
    return link;
  }

  it.each([
    ['Secure Connections', [0, 1, 2, 6, 7], 1],
    ['legacy', [0, 1, 2, 3, 4, 5, 6, 7], 2],
  ])('come from %s pairing in parts, and serve in either role after a reset', async (kind, types, mode) => {
    const {
      hosts: [keeper, peer],
    } = devices(external, { api });
    if (kind === 'legacy')
      for (const host of [keeper, peer]) await host.call('sm_set_legacy_oob', { enable: 1, oob_data: KEY });
    const first = await linked(keeper, peer, keeper);
    expect(await bond(first)).toEqual([NO_BONDING, 0]);
    const database = handedOver(keeper);
    expect(Object.keys(database).map(Number)).toEqual(types);
    expect(database[Type.irk]).toEqual((await peer.call('nvm_load', { key: DEVICE_IRK })).value);
    await close(first);
    await keeper.reset();

    for (const ends of [
      [keeper, peer],
      [peer, keeper],
    ]) {
      const link = await linked(...ends, keeper, database);
      expect((link.central === keeper ? link.opened : link.accepted).bonding).toBe(NO_BONDING);
      expect(await encrypt(link)).toEqual([mode, mode]);
      await close(link);
    }
    expect(keeper.take('sm_bonded')).toEqual([]);
  });

  it('may be the long-term key alone, and may be given late', async () => {
    const {
      hosts: [peer, keeper],
    } = devices({ api }, external);
    const first = await linked(peer, keeper, keeper);
    await bond(first);
    const ltk = handedOver(keeper)[Type.remoteLtk];
    await close(first);
    const second = await linked(peer, keeper, keeper, { [Type.remoteLtk]: ltk });
    expect(await encrypt(second)).toEqual([1, 1]);
    await close(second);
    const third = await linked(peer, keeper, keeper);
    await secure(third);
    expect(await failed(third)).toEqual([0x1006, 0x1006]);

    await keeper.call('external_bondingdb_set_data', { connection: 1, type: Type.localLtk, data: ltk });
    await answer(keeper);
    expect(await encrypt(third)).toEqual([1, 1]);
  });

  it("hold back the peer's pairing and the host's own until every request is answered", async () => {
    const {
      world,
      hosts: [peer, keeper],
    } = devices({ api }, external);
    for (const host of [peer, keeper])
      await configure(host, { flags: host === keeper ? Flag.bondedOnly : 0 });
    const link = await connect(peer, keeper, { mtuExchange: false });
    await secure(link);
    world.advance(3000);
    expect(raisedModes(peer)).toEqual([]);
    expect(await resultOf(keeper, 'sm_increase_security', { connection: 1 })).toBe(0x0002);
    const set = (type, data) =>
      resultOf(keeper, 'external_bondingdb_set_data', { connection: 1, type, data });
    expect([
      await set(Type.remoteLtk, Buffer.alloc(15)),
      await set(11, KEY),
      await set(Type.address, KEY),
    ]).toEqual([0x0021, 0x0021, 0x0002]);
    await answer(keeper);
    expect(await bonded(link)).toEqual([0, NO_BONDING]);
  });

  it("include a client's subscriptions", async () => {
    const {
      hosts: [client, keeper],
    } = devices({ api }, external);
    const first = await linked(client, keeper, keeper);
    await bond(first);
    await client.call('gatt_set_characteristic_notification', {
      connection: 1,
      characteristic: SERVICE_CHANGED,
      flags: 2,
    });
    await client.waitFor('gatt_procedure_completed');
    const database = handedOver(keeper);
    await close(first);
    await linked(client, keeper, keeper, database);
    expect(
      await keeper.call('gatt_server_read_client_configuration', {
        connection: 1,
        characteristic: SERVICE_CHANGED,
      }),
    ).toMatchObject({ client_config_flags: 2 });
  });

  it('are a mistake to leave unanswered', async () => {
    const { world, hosts } = devices(external, { api });
    const mistakes = observed(world, 'mistake');
    await connect(...hosts, { mtuExchange: false });
    world.advance(30_000);
    expect(mistakes).toMatchObject([{ rule: 'unanswered-pairing-request' }]);
  });

  it.each([
    ['sm_delete_bonding', { bonding: 0 }],
    ['sm_get_bonding_handles', { reserved: 0 }],
    ['sm_get_bonding_details', { bonding: 0 }],
    ['sm_find_bonding_by_address', { address: '00:00:00:00:00:01' }],
    ['sm_resolve_rpa', { rpa: '40:00:00:00:00:01' }],
  ])('make %s unavailable', async (command, params) => {
    expect(await resultOf(devices(external).hosts[0], command, params)).toBe(0x000e);
  });

  it("include the device's own identity key from API 10 on", async () => {
    const {
      world,
      hosts: [keeper, peer],
    } = devices({ ...external, api: '11.0' }, { api });
    const events = observed(world, 'event');
    await keeper.reset();
    world.advance(1);
    expect(events.map(({ name }) => name)).toEqual(['system_boot', 'external_bondingdb_local_irk_request']);
    await keeper.call('external_bondingdb_set_local_irk', { irk: Buffer.alloc(0) });
    expect((await keeper.waitFor('external_bondingdb_local_irk')).data).toHaveLength(16);
    await keeper.call('external_bondingdb_set_local_irk', { irk: KEY });
    await bond(await linked(keeper, peer, keeper));
    expect((await peer.call('nvm_load', { key: 0x8006 })).value).toEqual(KEY);
    expect(await resultOf(keeper, 'nvm_load', { key: DEVICE_IRK })).toBe(0x002d);
  });
});
