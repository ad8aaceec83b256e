import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readStateFile } from '../../../ps-store/state-file.ts';
import { FACTORY_CONTENTS, FlashError, MemoryFlash, usedBytes } from '../../../ps-store/store.ts';
import {
  bond,
  bondOnce,
  close,
  configure,
  encrypt,
  failed,
  listBonds,
  NO_BONDING,
  raisedModes,
  secure,
} from '../../support/pairing.ts';
import { rawPeer } from '../../support/raw-peer.ts';
import { SmpPeer, ZERO_ID } from '../../support/smp-peer.ts';
import { addressOf, connect, observed, simulate } from '../../support/world.ts';

const READ_SERVICE_CHANGED_CONFIGURATION = '0a 0400';
const STRANGER = { address: 'c0:00:00:00:00:01', address_type: 1 };

/** A bondable device on the given flash, and bondable peers for it. */
async function hubAndPeers(count, flash = new MemoryFlash()) {
  const names = ['hub', ...Array.from({ length: count }, (_, i) => `peer${i}`)];
  const world = simulate({ devices: names.map((name) => ({ name })) }, { hub: { flash } });
  const [hub, ...peers] = names.map((name) => world.host(name));
  for (const host of [hub, ...peers]) await configure(host);
  return { world, flash, hub, peers, addresses: await Promise.all(peers.map(addressOf)) };
}

function limit(host, max_bonding_count, policy_flags) {
  return host.call('sm_store_bonding_configuration', { max_bonding_count, policy_flags });
}

async function fillStore(host) {
  let key = 0x4000;
  for (const length of [56, 0]) {
    while ((await host.attempt('flash_ps_save', { key, value: Buffer.alloc(length) })).result === 0) key++;
  }
}

describe('a bond', () => {
  it('is the first thing that the security manager writes, and takes about 150 bytes', async () => {
    const { flash, hub, peers } = await hubAndPeers(2);
    await close(await connect(peers[0], hub));
    await hub.call('sm_delete_bondings');
    expect(flash.contents).toBe(FACTORY_CONTENTS);
    await bondOnce(peers[0], hub);
    const withOne = usedBytes(flash.contents.entries);
    await bondOnce(peers[1], hub);
    expect(usedBytes(flash.contents.entries) - withOne).toBe(147);
  });

  it('survives a reset', async () => {
    const { hub, peers } = await hubAndPeers(1);
    await bondOnce(peers[0], hub);
    for (const host of [hub, ...peers]) await host.reset();
    expect(await encrypt(await connect(peers[0], hub))).toEqual([1, 1]);
  });

  it('can be deleted alone, and its handle is given out again', async () => {
    const { hub, peers, addresses } = await hubAndPeers(3);
    for (const peer of peers.slice(0, 2)) await bondOnce(peer, hub);
    await hub.call('sm_delete_bonding', { bonding: 0 });
    await expect(hub.call('sm_delete_bonding', { bonding: 0 })).rejects.toThrow(/0x0192.*stored: 1/);
    await expect(hub.call('sm_delete_bonding', { bonding: NO_BONDING })).rejects.toThrow('0x0180');
    await bondOnce(peers[2], hub);
    expect(await listBonds(hub)).toEqual({ 0: addresses[2], 1: addresses[1] });
  });

  it("shows its peer's identity key under PS key 0x8006 + 0x100 × bonding", async () => {
    const { hub, peers } = await hubAndPeers(2);
    for (const [i, peer] of peers.entries()) {
      await bondOnce(peer, hub);
      const irk = await peer.call('flash_ps_load', { key: 55 });
      expect(await hub.call('flash_ps_load', { key: 0x8006 + 0x100 * i })).toEqual(irk);
    }
    for (const key of [0x8007, 0x8206])
      await expect(hub.call('flash_ps_load', { key })).rejects.toThrow('0x0502');
    await expect(hub.call('flash_ps_erase', { key: 0x8006 })).rejects.toThrow('0x0180');
  });

  it.each([
    ['sm_delete_bondings', 0],
    ['flash_ps_erase_all', 0x0502],
  ])('goes with the whitelist at %s', async (command, userKeyResult) => {
    const { hub, peers } = await hubAndPeers(1);
    await hub.call('flash_ps_save', { key: 0x4000, value: Buffer.alloc(1) });
    await bondOnce(peers[0], hub);
    await hub.call('sm_add_to_whitelist', STRANGER);
    await hub.call(command);
    expect(await listBonds(hub)).toEqual({});
    expect((await connect(peers[0], hub)).accepted.bonding).toBe(NO_BONDING);
    expect((await hub.attempt('flash_ps_load', { key: 0x4000 })).result).toBe(userKeyResult);
  });
});

describe('the count limit', () => {
  it('is 13 at first, and the next bonding fails with 0x018b', async () => {
    const { hub, peers } = await hubAndPeers(14);
    for (const [i, peer] of peers.slice(0, 13).entries()) expect(await bondOnce(peer, hub)).toEqual([0, i]);
    const link = await connect(peers[13], hub);
    await secure(link);
    expect(await failed(link)).toEqual([0x0308, 0x018b]);
    expect(await listBonds(peers[13])).toEqual({});
  });

  it('outlasts a reset, and stops neither a known peer nor pairing without bonding', async () => {
    const { hub, peers } = await hubAndPeers(3);
    await limit(hub, 1, 0);
    await hub.reset();
    await bondOnce(hub, peers[0]);
    await peers[0].call('sm_delete_bondings');
    expect(await bondOnce(peers[0], hub)).toEqual([0, 0]);

    const refused = await connect(hub, peers[1]);
    await secure(refused);
    expect(await failed(refused)).toEqual([0x018b, 0x0308]);
    await configure(peers[2], { bondable: 0 });
    await secure(await connect(hub, peers[2]));
    expect(await hub.waitFor('sm_bonded')).toMatchObject({ bonding: NO_BONDING });
  });

  it.each([
    [1, 'oldest bond', [2, 1]],
    [2, 'bond that was used longest ago', [0, 2]],
  ])('with policy %i makes a new bond replace the %s, also after a reset', async (policy, _, kept) => {
    const { hub, peers, addresses } = await hubAndPeers(3);
    await limit(hub, 2, policy);
    for (const peer of peers.slice(0, 2)) await bondOnce(peer, hub);
    await close(await connect(peers[0], hub));
    await hub.reset();
    await bondOnce(peers[2], hub);
    expect(Object.values(await listBonds(hub))).toEqual(kept.map((i) => addresses[i]));
  });

  it('with policy 1 goes by age, not by handle', async () => {
    const { hub, peers, addresses } = await hubAndPeers(4);
    await limit(hub, 2, 1);
    for (const peer of peers) await bondOnce(peer, hub);
    expect(await listBonds(hub)).toEqual({ 0: addresses[2], 1: addresses[3] });
  });

  it('counts a pairing in progress, so that a second one for the last slot leaves no one-sided bond', async () => {
    const { world, hub, peers } = await hubAndPeers(2);
    await limit(hub, 1, 0);
    const links = [await connect(peers[0], hub), await connect(peers[1], hub)];
    for (const link of links) await secure(link);
    expect(await hub.waitFor('sm_bonding_failed')).toMatchObject({ reason: 0x018b });
    await expect(hub.call('sm_add_to_whitelist', STRANGER)).rejects.toThrow('1 held for pairings');
    world.advance(2000);
    const lists = await Promise.all([hub, ...peers].map(listBonds));
    expect(lists.map((list) => Object.keys(list).length).sort()).toEqual([0, 1, 1]);
  });

  it('has the slot of a pairing back when its link closes', async () => {
    const { world, hub, peers } = await hubAndPeers(2);
    await limit(hub, 1, 0);
    const link = await connect(peers[0], hub);
    await secure(link);
    world.advance(120);
    await close(link);
    expect(await bondOnce(peers[1], hub)).toEqual([0, 0]);
  });

  it('counts whitelist entries, which replace nothing', async () => {
    const { hub, peers } = await hubAndPeers(1);
    await limit(hub, 1, 1);
    await bondOnce(peers[0], hub);
    await expect(hub.call('sm_add_to_whitelist', STRANGER)).rejects.toThrow(/0x018b.*max_bonding_count of 1/);
  });
});

describe('a store that cannot take a write', () => {
  it('fails a bonding with 0x0501 under any policy, until the host makes room', async () => {
    const { world, hub, peers, addresses } = await hubAndPeers(2);
    await limit(hub, 5, 1);
    await bondOnce(peers[0], hub);
    await fillStore(hub);
    await expect(hub.call('sm_add_to_whitelist', STRANGER)).rejects.toMatchObject({ result: 0x0501 });
    const link = await connect(peers[1], hub);
    await secure(link);
    expect(await failed(link)).toEqual([0x0308, 0x0501]);
    expect([await listBonds(hub), await listBonds(peers[1])]).toEqual([{ 0: addresses[0] }, {}]);

    for (const key of [0x4000, 0x4001, 0x4002]) await hub.call('flash_ps_erase', { key });
    world.advance(1000);
    expect(await bond(link)).toEqual([0, 1]);
  });

  it('fails the second of two pairings that want its last bytes, before either peer has a bond', async () => {
    const { world, hub, peers } = await hubAndPeers(3);
    await bondOnce(peers[2], hub);
    await fillStore(hub);
    for (const key of [0x4000, 0x4001, 0x4002]) await hub.call('flash_ps_erase', { key });
    const links = [await connect(peers[0], hub), await connect(peers[1], hub)];
    for (const link of links) await secure(link);
    world.advance(2000);
    expect(hub.take('sm_bonding_failed')).toMatchObject([{ reason: 0x0501 }]);
    const lists = [await listBonds(peers[0]), await listBonds(peers[1])];
    expect(lists.flatMap(Object.keys)).toHaveLength(1);
  });

  it('fails a bonding at both ends if the host fills it in mid-pairing', async () => {
    const { world, hub, peers } = await hubAndPeers(1);
    const link = await connect(peers[0], hub);
    await secure(link);
    world.advance(120);
    await fillStore(hub);
    expect(await failed(link)).toEqual([0x0308, 0x0501]);
    expect(await listBonds(peers[0])).toEqual({});
  });

  it('fails a bonding with 0x018d if the flash is broken, and still serves the bonds that it has', async () => {
    const { world, flash, hub, peers } = await hubAndPeers(3);
    for (const peer of peers.slice(0, 2)) await bondOnce(peer, hub);
    flash.commit = () => {
      throw new FlashError('failed', 'the disk is gone');
    };
    const notes = observed(world, 'note');
    expect(await encrypt(await connect(peers[0], hub))).toEqual([1, 1]);
    expect(notes).toMatchObject([{ why: 'the use of bonding 0 is not recorded: the disk is gone' }]);
    await secure(await connect(peers[2], hub));
    expect(await hub.waitFor('sm_bonding_failed')).toMatchObject({ reason: 0x018d });
  });

  it('does not stop privacy', async () => {
    const { hub, peers } = await hubAndPeers(1);
    await fillStore(hub);
    await hub.call('le_gap_set_privacy_mode', { privacy: 1, interval: 0 });
    await hub.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    await peers[0].call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
    expect(await peers[0].waitFor('le_gap_scan_response')).toMatchObject({ address_type: 1 });
  });
});

describe('the stored records', () => {
  const sample = () => new MemoryFlash(readStateFile('fixtures/formats/state-v1-bonded.ps'));
  const bytes = (hex) => Buffer.from(hex, 'hex');

  it('of version 1 still give their entries, identity keys and count limit', async () => {
    const { world, hub } = await hubAndPeers(0, sample());
    expect(await listBonds(hub)).toEqual({
      0: 'c0:ff:ee:00:00:01',
      1: 'c0:ff:ee:00:00:02',
      2: STRANGER.address,
    });
    const { knownPeers } = world.device().chip.firmware.sm;
    expect(knownPeers.identify({ value: '70:81:94:0d:fb:aa', type: 1 })).toMatchObject({ bonding: 0 });
    const another = { ...STRANGER, address_type: 0 };
    await expect(hub.call('sm_add_to_whitelist', another)).rejects.toThrow('max_bonding_count of 3');
  });

  it.each([
    ['Secure Connections', 'c0:ff:ee:00:00:01', 'fa9d13049666cf7f3e259d3572c0675f', ZERO_ID, '0b0200'],
    [
      'legacy',
      'c0:ff:ee:00:00:02',
      '5427286d54ae4a0834bd5b16f1c27ad0',
      { ediv: 12919, rand: bytes('a82418fa8075d9d7') },
      '0b0000',
    ],
  ])(
    'of version 1 still encrypt a %s bond and give its subscriptions',
    async (_, address, ltk, id, readResponse) => {
      const { world, hub } = await hubAndPeers(0, sample());
      const peer = new SmpPeer(world, await rawPeer(world, { address }));
      expect(peer.encrypt(bytes(ltk), id)).toBe(0);
      expect(raisedModes(hub)).toEqual([1]);
      peer.raw.take('att');
      peer.raw.send('att', READ_SERVICE_CHANGED_CONFIGURATION);
      expect(peer.raw.next('att')).toEqual(bytes(readResponse));
    },
  );

  it('may be garbage without stopping a bonding', async () => {
    const garbage = fc.uint8Array({ maxLength: 160, size: 'max' }).map((bytes) => Buffer.from(bytes));
    const record = fc.oneof(
      garbage,
      garbage.map((bytes) => Buffer.concat([Buffer.from('011f0100000000', 'hex'), bytes])),
    );
    const keys = [55, 56, 0x3fff, 0x3000, 0x3001];
    const property = fc.asyncProperty(fc.tuple(...keys.map(() => record)), async (records) => {
      const entries = new Map(keys.map((key, i) => [key, records[i]]));
      const { world, hub, peers, addresses } = await hubAndPeers(
        1,
        new MemoryFlash({ ...FACTORY_CONTENTS, entries }),
      );
      await bondOnce(peers[0], hub);
      expect(Object.values(await listBonds(hub))).toContain(addresses[0]);
      world.stop();
    });
    await fc.assert(property, { seed: 5, numRuns: 30 });
  });
});
