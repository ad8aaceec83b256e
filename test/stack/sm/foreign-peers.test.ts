import { describe, expect, it } from 'vitest';
import { KeyPair } from '../../../stack/sm/key-pair.ts';
import {
  bonded,
  configure,
  Flag,
  Io,
  listBonds,
  NO_BONDING,
  pairable,
  PASSKEY,
  raisedModes,
  secure,
} from '../../support/pairing.ts';
import { rawPeer } from '../../support/raw-peer.ts';
import { Code, foreignLink, refusalOf, SmpPeer } from '../../support/smp-peer.ts';

const SC = 0x09;
const PEER_KEY = { ltk: Buffer.alloc(16, 0x11), id: { ediv: 0x1234, rand: Buffer.alloc(8, 0x22) } };

async function reconnect({ world, host, peer }) {
  await host.call('le_connection_close', { connection: peer.raw.connection });
  await host.waitFor('le_connection_closed');
  world.advance(500);
  host.take('le_connection_parameters');
  return new SmpPeer(world, await rawPeer(world, { role: peer.raw.link.role }));
}

/** A legacy central that takes the device's key and gives nothing, bonded and then connected anew. */
async function returningCentral() {
  const link = await foreignLink('central');
  link.peer.exchangeFeatures();
  link.peer.encrypt(link.peer.legacy());
  const key = link.peer.receiveLtk();
  expect(await link.host.waitFor('sm_bonded')).toMatchObject({ bonding: 0 });
  expect(link.peer.raw.take('smp')).toEqual([]);
  return { host: link.host, peer: await reconnect(link), key };
}

describe('a legacy central that distributes no keys', () => {
  it('bonds, and later encrypts with the key that it was given', async () => {
    const { host, peer, key } = await returningCentral();
    expect(peer.encrypt(key.ltk, key.id)).toBe(0);
    expect(raisedModes(host)).toEqual([1]);
  });

  it('is told that the key is missing if it names another', async () => {
    const { host, peer, key } = await returningCentral();
    expect(peer.encrypt(key.ltk, { ...key.id, ediv: key.id.ediv ^ 1 })).toBe(0x06);
    expect(await host.waitFor('sm_bonding_failed')).toMatchObject({ reason: 0x0206 });
  });

  it('loses the link with 0x023d if its key differs', async () => {
    const { host, peer, key } = await returningCentral();
    peer.encrypt(PEER_KEY.ltk, key.id);
    expect(await host.waitFor('le_connection_closed')).toMatchObject({ reason: 0x023d });
    expect(raisedModes(host)).toEqual([]);
  });

  it('makes no bond if it takes no key either', async () => {
    const { host, peer } = await foreignLink('central');
    peer.exchangeFeatures({ responderKeys: 0 });
    peer.encrypt(peer.legacy());
    expect(await host.waitFor('sm_bonded')).toMatchObject({ bonding: NO_BONDING });
  });

  it('gets Confirm Value Failed for a wrong passkey', async () => {
    const { host, peer } = await foreignLink('central', { io: Io.display });
    await host.call('sm_set_passkey', { passkey: PASSKEY });
    peer.exchangeFeatures({ io: Io.keyboard, authReq: 0x05 });
    expect(refusalOf(() => peer.legacy(PASSKEY + 1))).toBe(0x04);
  });

  it('is turned away by a device that allows only Secure Connections', async () => {
    const { host, peer } = await foreignLink('central', { flags: Flag.secureOnly });
    expect(refusalOf(() => peer.exchangeFeatures())).toBe(0x03);
    expect(await host.waitFor('sm_bonding_failed')).toMatchObject({ reason: 0x0303 });
  });
});

describe('a legacy peripheral', () => {
  async function returningPeripheral() {
    const link = await foreignLink('peripheral');
    link.peer.exchangeFeatures({ responderKeys: 3 });
    link.peer.encrypt(link.peer.legacy());
    link.peer.sendLtk(PEER_KEY);
    link.peer.sendIdentity(Buffer.alloc(16), 0, link.peer.raw.address);
    await link.host.waitFor('sm_bonded', { bonding: 0 });
    return { host: link.host, peer: await reconnect(link) };
  }

  it('has its own key used when it asks for security again', async () => {
    const { host, peer } = await returningPeripheral();
    peer.send(Code.securityRequest, 1);
    expect(peer.encrypt(PEER_KEY.ltk, PEER_KEY.id)).toBe(0);
    expect(raisedModes(host)).toEqual([1]);
  });

  it('has to pair again once the device allows only Secure Connections', async () => {
    const { host, peer } = await returningPeripheral();
    await configure(host, { flags: Flag.secureOnly });
    peer.send(Code.securityRequest, 1);
    expect(peer.receive(Code.request)).toHaveLength(6);
  });

  it("cannot pass by echoing the device's confirm value", async () => {
    const { peer } = await foreignLink('peripheral');
    peer.exchangeFeatures();
    peer.send(Code.confirm, peer.receive(Code.confirm));
    expect(refusalOf(() => peer.receive(Code.random))).toBe(0x04);
  });
});

describe('a Secure Connections peer', () => {
  it.each(['central', 'peripheral'])('bonds as the %s without distributing any key', async (role) => {
    const { host, peer } = await foreignLink(role);
    peer.exchangeFeatures({ authReq: SC });
    expect(peer.encrypt(peer.secureConnections())).toBe(0);
    await host.waitFor('sm_bonded');
    expect(await listBonds(host)).toEqual({ 0: peer.raw.address });
  });

  it('is bonded under the identity that it distributes, and is offered no key that the device lacks', async () => {
    const { host, peer } = await foreignLink('central');
    const response = peer.exchangeFeatures({ authReq: SC, initiatorKeys: 0x0f, responderKeys: 0x0f });
    expect([...response]).toEqual([Io.none, 0, SC, 16, 3, 3]);
    peer.encrypt(peer.secureConnections());
    expect(peer.receive(Code.irk)).toEqual((await host.call('flash_ps_load', { key: 55 })).value);
    expect(peer.receive(Code.identity).toString('hex')).toBe('00010000570b00');
    peer.sendIdentity(Buffer.alloc(16, 1), 1, 'c1:02:03:04:05:06');
    await host.waitFor('sm_bonded');
    await host.call('sm_list_all_bondings');
    expect(await host.waitFor('sm_list_bonding_entry')).toEqual({
      bonding: 0,
      address: 'c1:02:03:04:05:06',
      address_type: 1,
    });
  });

  it.each([
    ['a point off the curve', (own) => Buffer.concat([own.subarray(0, 32), Buffer.alloc(32)])],
    ["the device's own", (own) => own],
  ])('gets DHKey Check Failed if its public key is %s', async (_, derive) => {
    const { host, peer } = await foreignLink('peripheral');
    peer.exchangeFeatures({ authReq: SC });
    peer.send(Code.publicKey, derive(peer.receive(Code.publicKey)));
    expect(peer.raw.next('smp')).toEqual(Buffer.from([Code.failed, 0x0b]));
    expect(await host.waitFor('sm_bonding_failed')).toMatchObject({ reason: 0x030b });
  });
});

describe('sm_set_debug_mode', () => {
  it('uses the published key until the next reset', async () => {
    const { world, host } = await foreignLink('peripheral');
    const isDebugKey = async (address) => {
      const peer = new SmpPeer(world, await rawPeer(world, { role: 'peripheral', address }));
      peer.exchangeFeatures({ authReq: SC });
      return peer.receive(Code.publicKey).equals(KeyPair.debug().publicKey);
    };
    await host.call('sm_set_debug_mode');
    expect(await isDebugKey('c0:ff:ee:00:00:02')).toBe(true);
    await host.reset();
    expect(await isDebugKey('c0:ff:ee:00:00:03')).toBe(false);
  });

  it('pairs two devices that both use it', async () => {
    const link = await pairable();
    for (const host of link.hosts) await host.call('sm_set_debug_mode');
    await secure(link);
    expect(await bonded(link)).toEqual([0, 0]);
  });
});

describe('sm_set_minimum_key_size', () => {
  it.each([
    [undefined, 15],
    [10, 9],
    [7, 6],
  ])('set to %s refuses a key of %i bytes with 0x0306', async (minimum, keyBytes) => {
    const { host, peer } = await foreignLink('central');
    if (minimum) await host.call('sm_set_minimum_key_size', { minimum_key_size: minimum });
    expect(refusalOf(() => peer.exchangeFeatures({ keyBytes }))).toBe(0x06);
    expect(await host.waitFor('sm_bonding_failed')).toMatchObject({ reason: 0x0306 });
  });

  it.each([
    [10, 'encrypts with', 1, []],
    [11, 'pairs again in place of', 0, [Code.request]],
  ])('raised to %i %s a stored key of 10 bytes', async (minimum_key_size, _, keyRequests, codes) => {
    const link = await foreignLink('peripheral');
    await link.host.call('sm_set_minimum_key_size', { minimum_key_size: 7 });
    link.peer.exchangeFeatures({ authReq: SC, keyBytes: 10 });
    link.peer.encrypt(link.peer.secureConnections());
    await link.host.waitFor('sm_bonded', { bonding: 0 });

    const { raw } = await reconnect(link);
    await link.host.call('sm_set_minimum_key_size', { minimum_key_size });
    await link.host.call('sm_increase_security', { connection: raw.connection });
    link.world.advance(500);
    expect(raw.keyRequests).toHaveLength(keyRequests);
    expect(raw.take('smp').map(([code]) => code)).toEqual(codes);
  });

  it('allows a shorter key, to which the encryption and the distributed key are masked', async () => {
    const { host, peer } = await foreignLink('central');
    await host.call('sm_set_minimum_key_size', { minimum_key_size: 7 });
    peer.exchangeFeatures({ keyBytes: 7 });
    expect(peer.encrypt(peer.legacy())).toBe(0);
    expect(peer.receiveLtk().ltk.subarray(7)).toEqual(Buffer.alloc(9));
  });
});
