/** A foreign stack's side of pairing, played packet by packet on a raw peer. It shares only the cryptography. */
import { expect } from 'vitest';
import { addressBytes } from '../../radio/address.ts';
import { pack, uint32 } from '../../radio/base/bytes.ts';
import { Random } from '../../radio/base/random.ts';
import { c1, f4, f5, f6, padded, s1, shortened, ZERO_VALUE } from '../../stack/sm/crypto.ts';
import { KeyPair, xOf } from '../../stack/sm/key-pair.ts';
import { configure } from './pairing.ts';
import { rawPeer } from './raw-peer.ts';
import { devices } from './world.ts';

// prettier-ignore
export const Code = {
  request: 1, response: 2, confirm: 3, random: 4, failed: 5, ltk: 6, keyId: 7, irk: 8, identity: 9,
  securityRequest: 11, publicKey: 12, dhKeyCheck: 13,
};
export const ZERO_ID = { ediv: 0, rand: Buffer.alloc(8) };

const NONCE = Buffer.alloc(16, 0x5a);
const KEY_PAIR = KeyPair.generate(new Random('foreign'));

/** The device has sent Pairing Failed. */
class Refused extends Error {
  readonly reason: number;

  constructor(reason: number) {
    super(`the device sent Pairing Failed with reason ${reason}`);
    this.reason = reason;
  }
}

/** Runs part of a pairing, and gives the reason for which the device ended it, if it did. */
export function refusalOf(part: () => unknown) {
  try {
    part();
    return undefined;
  } catch (error) {
    if (error instanceof Refused) return error.reason;
    throw error;
  }
}

/** A device configured with `settings`, and linked to a foreign stack that has the given role. */
export async function foreignLink(role: 'central' | 'peripheral', settings = {}) {
  const { world, hosts } = devices(1);
  await configure(hosts[0], settings);
  return { world, host: hosts[0], peer: new SmpPeer(world, await rawPeer(world, { role })) };
}

export class SmpPeer {
  readonly world;
  readonly raw;
  /** Sees each packet on its way out, and gives the one to send. */
  tamper = (packet: Buffer) => packet;
  #own = Buffer.alloc(0);
  #theirs = Buffer.alloc(0);

  constructor(world, raw) {
    this.world = world;
    this.raw = raw;
  }

  get #initiates() {
    return this.raw.link.role === 'central';
  }

  send(code: number, ...data: (number | Buffer)[]) {
    this.raw.send('smp', this.tamper(pack(code, ...data)));
  }

  receive(code: number): Buffer {
    const packet = this.raw.next('smp');
    if (packet?.[0] === Code.failed) throw new Refused(packet[1]);
    expect(packet?.[0]).toBe(code);
    return packet.subarray(1);
  }

  /** Gives the device's features. As a peripheral, it asks for the pairing first. */
  exchangeFeatures({
    io = 3,
    oob = 0,
    authReq = 1,
    keyBytes = 16,
    initiatorKeys = 0,
    responderKeys = 1,
  } = {}) {
    this.#own = pack(io, oob, authReq, keyBytes, initiatorKeys, responderKeys);
    if (this.#initiates) {
      this.send(Code.request, this.#own);
      this.#theirs = this.receive(Code.response);
    } else {
      this.send(Code.securityRequest, authReq);
      this.#theirs = this.receive(Code.request);
      this.send(Code.response, this.#own);
    }
    return this.#theirs;
  }

  /** Gives the short-term key. */
  legacy(passkey = 0) {
    const tk = padded(uint32(passkey));
    const [preq, pres] = this.#ordered(this.#own, this.#theirs);
    const confirmOf = (nonce) =>
      c1(tk, nonce, pack(Code.request, preq), pack(Code.response, pres), ...this.#addresses);
    const confirm = this.trade(Code.confirm, confirmOf(NONCE));
    const nonce = this.trade(Code.random, NONCE);
    this.#requireAccepted();
    expect(confirm).toEqual(confirmOf(nonce));
    return shortened(s1(tk, ...this.#ordered(nonce, NONCE)), this.#own[3]);
  }

  /** Just Works. Gives the long-term key. */
  secureConnections() {
    const { localAddress, peerAddress } = this.raw.link;
    const publicKey = this.trade(Code.publicKey, KEY_PAIR.publicKey);
    if (this.#initiates) this.receive(Code.confirm);
    else this.send(Code.confirm, f4(xOf(KEY_PAIR.publicKey), xOf(publicKey), NONCE, 0));
    const nonce = this.trade(Code.random, NONCE);

    const { macKey, ltk } = f5(KEY_PAIR.dhKey(publicKey), ...this.#ordered(NONCE, nonce), ...this.#addresses);
    const own = f6(macKey, NONCE, nonce, ZERO_VALUE, this.#own.subarray(0, 3), localAddress, peerAddress);
    const check = this.trade(Code.dhKeyCheck, own);
    this.#requireAccepted();
    expect(check).toEqual(
      f6(macKey, nonce, NONCE, ZERO_VALUE, this.#theirs.subarray(0, 3), peerAddress, localAddress),
    );
    return shortened(ltk, this.#own[3]);
  }

  trade(code: number, own: Buffer) {
    if (this.#initiates) this.send(code, own);
    const theirs = this.receive(code);
    if (!this.#initiates) this.send(code, own);
    return theirs;
  }

  /** Starts encryption, or answers the device's start. Gives the HCI status. */
  encrypt(ltk: Buffer | undefined, id = ZERO_ID) {
    const { link, keyRequests, encryptionStatuses } = this.raw;
    if (this.#initiates) {
      this.world.pacer.enter(() => link.encrypt(ltk, id));
    } else {
      this.world.advance(500);
      expect(keyRequests.splice(0)).toEqual([id]);
      this.world.pacer.enter(() => link.provideKey(ltk));
    }
    this.world.advance(500);
    return encryptionStatuses.pop();
  }

  receiveLtk() {
    const ltk = this.receive(Code.ltk);
    const id = this.receive(Code.keyId);
    return { ltk, id: { ediv: id.readUInt16LE(), rand: id.subarray(2) } };
  }

  sendLtk({ ltk, id }) {
    this.send(Code.ltk, ltk);
    this.send(Code.keyId, id.ediv & 0xff, id.ediv >> 8, id.rand);
  }

  sendIdentity(irk: Buffer, type: number, address: string) {
    this.send(Code.irk, irk);
    this.send(Code.identity, type, addressBytes(address));
  }

  /** A responder speaks last, so it has to listen for a refusal. */
  #requireAccepted() {
    const packet = this.#initiates ? undefined : this.raw.next('smp', 200);
    if (packet) throw new Refused(packet[1]);
  }

  #ordered(own, theirs) {
    return this.#initiates ? [own, theirs] : [theirs, own];
  }

  get #addresses() {
    return this.#ordered(this.raw.link.localAddress, this.raw.link.peerAddress);
  }
}
