import { describe, expect, it } from 'vitest';
import {
  attend,
  bond,
  bonded,
  close,
  configure,
  encrypt,
  Flag,
  Io,
  reconnect,
  secure,
} from '../../support/pairing.ts';
import { connect, devices } from '../../support/world.ts';

const LEVELS = ['encrypted', 'authenticated', 'bonded'];
const SERVICE_CHANGED = 3;
/** The value handle of each level's characteristic. */
const HANDLE = { encrypted: 11, authenticated: 14, bonded: 17 };
const VALUE = Buffer.from([1]);

const GATT = {
  genericAttributeService: true,
  capabilities: [{ name: 'usual' }, { name: 'extra', enabled: false }],
  services: [
    {
      uuid: 'fff0',
      capabilities: ['usual'],
      characteristics: LEVELS.map((level, i) => ({
        uuid: `fff${i + 1}`,
        properties: ['read', 'write', 'notify'],
        requires: { read: [level], write: [level], notify: [level] },
        length: 1,
      })),
    },
    { uuid: 'ffe0', capabilities: ['extra'] },
  ],
};

async function linked(settings = {}) {
  const { world, hosts } = devices({}, { gatt: GATT }, {});
  for (const host of hosts) await configure(host, settings);
  return { world, hosts, ...(await connect(hosts[0], hosts[1])) };
}

async function procedure({ central, c }, command, params) {
  await central.call(command, { connection: c, ...params });
  return (await central.waitFor('gatt_procedure_completed')).result;
}

const read = (link, characteristic) => procedure(link, 'gatt_read_characteristic_value', { characteristic });
const write = (link, characteristic) =>
  procedure(link, 'gatt_write_characteristic_value', { characteristic, value: VALUE });
const subscribe = (link, characteristic, flags = 1) =>
  procedure(link, 'gatt_set_characteristic_notification', { characteristic, flags });

async function notify({ peripheral, p }, characteristic) {
  const params = { connection: p, characteristic, value: VALUE };
  return (await peripheral.attempt('gatt_server_send_characteristic_notification', params)).result;
}

/** The levels whose characteristic the client can read, write and be notified of; each must go with the others. */
async function reachable(link) {
  const levels = [];
  for (const level of LEVELS) {
    const handle = HANDLE[level];
    await subscribe(link, handle);
    const allowed = [await read(link, handle), await write(link, handle), await notify(link, handle)].map(
      (result) => result === 0,
    );
    expect(new Set(allowed).size).toBe(1);
    if (allowed[0]) levels.push(level);
  }
  return levels;
}

describe('a link', () => {
  it('without security reaches no protected attribute', async () => {
    const link = await linked();
    expect(await reachable(link)).toEqual([]);
    expect(await read(link, HANDLE.encrypted)).toBe(0x0405);
  });

  it.each([
    ['Just Works without bonding', { bondable: 0 }, ['encrypted']],
    ['Just Works', {}, ['encrypted', 'bonded']],
    ['a comparison without bonding', { bondable: 0, flags: Flag.mitm, io: Io.yesNo }, ['encrypted']],
    ['a comparison', { flags: Flag.mitm, io: Io.yesNo }, LEVELS],
  ])('paired by %s reaches what its key is good for', async (_, settings, levels) => {
    const link = await linked(settings);
    await secure(link);
    link.world.advance(1000);
    for (const host of link.hosts) await attend(host);
    await bonded(link);
    expect(await reachable(link)).toEqual(levels);
  });

  it("from a bond's address reaches nothing until it is encrypted", async () => {
    const first = await linked();
    await bond(first);
    const link = await reconnect(first);
    expect(await reachable(link)).toEqual([]);
    expect(await read(link, HANDLE.bonded)).toBe(0x040f);
    await encrypt(link);
    expect(await reachable(link)).toEqual(['encrypted', 'bonded']);
  });

  it("from a bond's address is not bonded by pairing without the bond's key", async () => {
    const link = await linked();
    await bond(link);
    await link.central.call('sm_delete_bondings');
    await configure(link.central, { bondable: 0 });
    for (const expectPairing of [true, false]) {
      await secure(link);
      link.world.advance(2000);
      expect(link.peripheral.take('sm_bonded')).toHaveLength(Number(expectPairing));
      expect(await reachable(link)).toEqual(['encrypted']);
    }
  });

  it.each([
    ['sm_delete_bonding', { bonding: 0 }],
    ['sm_delete_bondings', {}],
    ['flash_ps_erase_all', {}],
  ])('stays encrypted after %s, but is no longer bonded', async (command, params) => {
    const link = await linked();
    await bond(link);
    await link.peripheral.call(command, params);
    expect(await reachable(link)).toEqual(['encrypted']);
  });

  it('is no longer bonded once a new bond has replaced its own', async () => {
    const link = await linked();
    await link.peripheral.call('sm_store_bonding_configuration', { max_bonding_count: 1, policy_flags: 1 });
    await bond(link);
    const newcomer = await connect(link.hosts[2], link.peripheral);
    expect(await bond(newcomer)).toEqual([0, 0]);
    expect(await reachable(link)).toEqual(['encrypted']);
    expect(await reachable(newcomer)).toEqual(['encrypted', 'bonded']);
  });
});

describe('a client', () => {
  it.each([
    ['keeps', 1, 0],
    ['loses', 0, 0x0181],
  ])('%s its subscriptions over a reset of the server with bondable %i', async (_, bondable, result) => {
    const first = await linked({ bondable });
    await secure(first);
    await bonded(first);
    await subscribe(first, HANDLE.encrypted);
    await close(first);
    await first.peripheral.reset();
    const link = await connect(first.central, first.peripheral);
    await encrypt(link);
    expect(await notify(link, HANDLE.encrypted)).toBe(result);
  });

  it('that is bonded can have its subscriptions stored even when the store is full', async () => {
    const first = await linked();
    await bond(first);
    for (let key = 0x4000; key < 0x4080; key++) {
      await first.peripheral.attempt('flash_ps_save', { key, value: Buffer.alloc(key < 0x4020 ? 56 : 0) });
    }
    await subscribe(first, HANDLE.bonded);
    const link = await reconnect(first);
    await encrypt(link);
    expect(await notify(link, HANDLE.bonded)).toBe(0);
  });

  it('that is bonded learns, before any encryption, of a change made while it was away', async () => {
    const first = await linked();
    await subscribe(first, SERVICE_CHANGED, 2);
    await bond(first);
    await close(first);
    await first.peripheral.call('gatt_server_set_capabilities', { caps: 3, reserved: 0 });
    const link = await connect(first.central, first.peripheral);
    expect(await link.central.waitFor('gatt_characteristic_value')).toMatchObject({
      characteristic: SERVICE_CHANGED,
    });
  });
});
