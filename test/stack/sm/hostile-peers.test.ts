import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { pack } from '../../../radio/base/bytes.ts';
import { attend, Flag, Io, listBonds, raisedModes } from '../../support/pairing.ts';
import { Code, foreignLink, refusalOf, ZERO_ID } from '../../support/smp-peer.ts';
import { observed } from '../../support/world.ts';

const SEED = 5;
/** The size of the data of the commands with codes 1 to 14. */
const DATA_BYTES = [6, 6, 16, 16, 1, 16, 10, 16, 7, 16, 1, 64, 16, 1];

const roles = fc.constantFrom('central', 'peripheral');
const bytes = (length) =>
  fc.uint8Array({ minLength: length, maxLength: length }).map((array) => Buffer.from(array));
const wellSized = (codes) =>
  codes.chain((code) => bytes(DATA_BYTES[code - 1]).map((data) => pack(code, data)));

describe('a packet outside any pairing', () => {
  it.each([
    ['central', 'a Security Request', '0b01', '0507'],
    ['peripheral', 'a Pairing Request', '01030001100001', '0507'],
    ['central', 'a Pairing Confirm', `03${'00'.repeat(16)}`, '0508'],
    ['central', 'a Pairing Failed', '0508', undefined],
    ['central', 'a reserved code', '7f00', undefined],
    ['central', 'an empty packet', '', undefined],
  ])('from a %s, %s, is dealt with out of sight of the host', async (role, _, packet, reply) => {
    const { host, peer } = await foreignLink(role);
    peer.raw.send('smp', packet);
    expect(peer.raw.next('smp')?.toString('hex')).toBe(reply);
    expect(host.take('sm_bonding_failed')).toEqual([]);
  });
});

describe('a pairing', () => {
  it.each([{ io: 5 }, { oob: 2 }, { keyBytes: 17 }])(
    'with %j ends in Invalid Parameters',
    async (features) => {
      const { peer } = await foreignLink('central');
      expect(refusalOf(() => peer.exchangeFeatures(features))).toBe(0x0a);
    },
  );

  it('cannot be skipped by encrypting before it is done', async () => {
    const { host, peer } = await foreignLink('central');
    peer.exchangeFeatures();
    expect(peer.encrypt(Buffer.alloc(16))).toBe(0x06);
    expect(await host.waitFor('sm_bonding_failed')).toMatchObject({ reason: 0x0308 });
  });

  it('takes no keys before the link is encrypted', async () => {
    const { host, peer } = await foreignLink('central');
    peer.exchangeFeatures({ initiatorKeys: 1 });
    const stk = peer.legacy();
    peer.send(Code.ltk, stk);
    expect(refusalOf(() => peer.receive(Code.ltk))).toBe(0x08);
    expect(peer.encrypt(stk)).toBe(0x06);
    expect(raisedModes(host)).toEqual([]);
  });

  it("holds no more than one packet while it waits for the host's answer", async () => {
    const { peer } = await foreignLink('central', { flags: Flag.mitm, io: Io.keyboard });
    peer.exchangeFeatures({ io: Io.display });
    for (let i = 0; i < 2; i++) peer.send(Code.confirm, Buffer.alloc(16));
    expect(refusalOf(() => peer.receive(Code.confirm))).toBe(0x08);
  });

  it('does not raise the mode if a packet breaks into the start of encryption', async () => {
    const { host, peer } = await foreignLink('peripheral');
    peer.exchangeFeatures();
    peer.tamper = (packet) => {
      if (packet[0] !== Code.random) return packet;
      peer.raw.send('smp', packet);
      return pack(Code.failed, 0x08);
    };
    peer.encrypt(peer.legacy());
    expect(await host.waitFor('sm_bonding_failed')).toMatchObject({ reason: 0x0308 });
    expect(raisedModes(host)).toEqual([]);
  });

  it('stores no bond for an identity address of an unknown type', async () => {
    const { host, peer } = await foreignLink('central');
    peer.exchangeFeatures({ initiatorKeys: 2 });
    peer.encrypt(peer.legacy());
    peer.sendIdentity(Buffer.alloc(16, 1), 2, peer.raw.address);
    expect(await host.waitFor('sm_bonding_failed')).toMatchObject({ reason: 0x030a });
    expect(await listBonds(host)).toEqual({});
  });

  it('that the peer abandons times out, blames no host, and silences SMP on that link', async () => {
    const { world, host, peer } = await foreignLink('central');
    peer.raw.next('att');
    peer.raw.send('att', '03 1700');
    const mistakes = observed(world, 'mistake');
    peer.exchangeFeatures();
    world.advance(31_000);
    expect(host.take('sm_bonding_failed')).toMatchObject([{ reason: 0x0185 }]);
    expect(mistakes).toEqual([]);
    peer.raw.send('smp', '01030001100001');
    expect([peer.raw.next('smp'), peer.raw.closedWith]).toEqual([undefined, undefined]);
  });
});

describe('whatever a peer sends', () => {
  const spoilers = fc.oneof(
    fc.integer({ min: 0, max: 70 }).map((length) => ({
      reasons: [0x0a],
      spoil: (packet) => Buffer.concat([packet], 1 + length + Number(1 + length === packet.length)),
    })),
    wellSized(fc.constantFrom(6, 7, 8, 9, 10, 14)).map((other) => ({ reasons: [0x08], spoil: () => other })),
    fc.nat().map((bit) => ({
      reasons: [0x04, 0x0b],
      spoil(packet) {
        packet[1 + ((bit >> 3) % (packet.length - 1))] ^= 1 << (bit & 7);
        return packet;
      },
    })),
  );

  it('one spoilt packet of phase 2 ends the pairing with the specified reason', async () => {
    const property = fc.asyncProperty(
      roles,
      fc.boolean(),
      fc.nat(),
      spoilers,
      async (role, sc, nth, { spoil, reasons }) => {
        const { world, host, peer } = await foreignLink(role);
        peer.exchangeFeatures({ authReq: sc ? 0x09 : 0x01 });
        const packets = sc ? { central: 3, peripheral: 4 }[role] : 2;
        let sent = 0;
        peer.tamper = (packet) => (sent++ === nth % packets ? spoil(packet) : packet);

        const reason = refusalOf(() => (sc ? peer.secureConnections() : peer.legacy()));
        world.advance(200);
        expect(reasons).toContain(reason);
        expect(host.take('sm_bonding_failed')).toMatchObject([{ reason: 0x0300 | reason }]);
        expect([raisedModes(host), await listBonds(host)]).toEqual([[], {}]);
        world.stop();
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: 200 });
  });

  it('no run of packets and guessed keys raises the mode or makes a bond', async () => {
    const features = fc
      .tuple(fc.constantFrom(1, 2), fc.nat(4), fc.nat(15), fc.nat(7))
      .map(([code, io, authReq, keys]) => pack(code, io, 0, authReq, 16, keys, keys));
    const moves = fc.oneof(
      features,
      wellSized(fc.integer({ min: 1, max: 14 })),
      wellSized(fc.constantFrom(Code.confirm, Code.random, Code.securityRequest)),
      fc.uint8Array({ maxLength: 80 }).map((array) => Buffer.from(array)),
      fc.constantFrom('encrypt', 'increase', 'attend', 'wait'),
    );
    const property = fc.asyncProperty(
      roles,
      fc.nat(4),
      fc.array(moves, { maxLength: 30, size: 'max' }),
      async (role, io, run) => {
        const { world, host, peer } = await foreignLink(role, { io });
        const { raw } = peer;
        for (const move of run) {
          if (move === 'encrypt' && role === 'central' && raw.closedWith === undefined)
            peer.encrypt(Buffer.alloc(16), ZERO_ID);
          else if (move === 'increase')
            await host.attempt('sm_increase_security', { connection: raw.connection });
          else if (move === 'attend') await attend(host).catch((error) => expect(error.result).toBe(0x0181));
          else if (move === 'wait') world.advance(2000);
          else if (Buffer.isBuffer(move)) raw.send('smp', move);
          world.advance(60);
        }
        for (const packet of raw.take('smp')) expect(packet.length).toBe(1 + DATA_BYTES[packet[0] - 1]);
        expect([raisedModes(host), host.take('sm_bonded'), await listBonds(host)]).toEqual([[], [], {}]);
        world.stop();
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: 200 });
  });
});
