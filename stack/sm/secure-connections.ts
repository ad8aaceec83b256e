/**
 * Phase 2 of LE Secure Connections (Core Vol 3, Part H, 2.3.5.6): the ends trade public keys, authenticate
 * them by the agreed method (stage 1), and prove to each other that they hold the same DHKey (stage 2).
 */
import { pack } from '../../radio/base/bytes.ts';
import {
  commitAndReveal,
  obtainPasskey,
  requireConfirmed,
  type Both,
  type Pairing,
} from './authentication.ts';
import { f4, f5, f6, g2, VALUE_BYTES, ZERO_VALUE } from './crypto.ts';
import type { Steps } from './exchange.ts';
import { Failure } from './failure.ts';
import { KeyPair, xOf } from './key-pair.ts';
import type { Features } from './pdu.ts';
import { oobConfirm, PASSKEY_LIMIT, type ScOob } from './settings.ts';

const PASSKEY_BITS = 20;
/** Marks the argument of f4 as a bit of the passkey. */
const PASSKEY_BIT_FLAG = 0x80;

/** What stage 1 hands to stage 2. */
interface StageOne {
  readonly nonces: Both<Buffer>;
  /** The specification's ra and rb: zero, the passkey, or the out-of-band random values. */
  readonly r: Both<Buffer>;
}

/** Gives the long-term key. */
export function* authenticateSecurely(pairing: Pairing): Steps<Buffer> {
  const { exchange, settings, method } = pairing;
  const { scOob } = settings;
  const keyPair = scOob?.keyPair ?? settings.keyPair;

  const { dhKey, x } = yield* exchange.trade('Pairing Public Key', keyPair.publicKey, (peerKey) => {
    if (settings.required.noDebugKeys && peerKey.equals(KeyPair.debug().publicKey)) {
      throw new Failure(
        'invalid_parameters',
        `the peer uses the debug key, which ${settings.terms.configureSecurity} rejects (flags bit 7)`,
      );
    }
    const { remote } = scOob ?? {};
    if (remote) requireConfirmed(pairing, remote.confirm, oobConfirm(peerKey, remote.random));
    return { dhKey: dhKeyWith(keyPair, peerKey), x: { own: xOf(keyPair.publicKey), peer: xOf(peerKey) } };
  });

  let stageOne: StageOne;
  if (scOob) stageOne = yield* outOfBand(pairing, scOob);
  else if (method === 'just works' || method === 'compare') stageOne = yield* numericComparison(pairing, x);
  else stageOne = yield* passkeyEntry(pairing, x);
  return yield* checkDhKey(pairing, dhKey, stageOne);
}

function dhKeyWith(keyPair: KeyPair, peerKey: Buffer): Buffer {
  // With our own key, a peer could pass Passkey Entry by echoing our confirm values.
  if (!keyPair.isDebug && xOf(peerKey).equals(xOf(keyPair.publicKey))) {
    throw new Failure('dhkey_check_failed', "the peer sent this device's own public key back");
  }
  const dhKey = keyPair.dhKey(peerKey);
  if (dhKey) return dhKey;
  throw new Failure('dhkey_check_failed', "the peer's public key is not a point on the curve P-256");
}

/** 2.3.5.6.2. Just Works is the same, without the user. */
function* numericComparison(pairing: Pairing, x: Both<Buffer>): Steps<StageOne> {
  const { exchange, random, user } = pairing;
  const own = random.bytes(VALUE_BYTES);
  let peerConfirm: Buffer | undefined;
  if (exchange.isInitiator) peerConfirm = yield* exchange.receive('Pairing Confirm');
  else exchange.send('Pairing Confirm', f4(x.own, x.peer, own, 0));

  const peer = yield* exchange.trade('Pairing Random', own, (nonce) => nonce);
  if (peerConfirm) requireConfirmed(pairing, peerConfirm, f4(x.peer, x.own, peer, 0));

  if (pairing.method === 'compare') {
    const value = g2(...exchange.initiatorFirst(x.own, x.peer), ...exchange.initiatorFirst(own, peer));
    yield* user.compare(value % PASSKEY_LIMIT);
  }
  return { nonces: { own, peer }, r: { own: ZERO_VALUE, peer: ZERO_VALUE } };
}

/** 2.3.5.6.3. The passkey is disclosed a bit at a time, and the last round's nonces go on. */
function* passkeyEntry(pairing: Pairing, x: Both<Buffer>): Steps<StageOne> {
  const passkey = yield* obtainPasskey(pairing);
  const disclose = (bit: number): Steps<Both<Buffer>> => {
    const z = PASSKEY_BIT_FLAG | ((passkey.readUInt32LE() >> bit) & 1);
    return commitAndReveal(pairing, {
      own: (nonce) => f4(x.own, x.peer, nonce, z),
      peer: (nonce) => f4(x.peer, x.own, nonce, z),
    });
  };
  let nonces = yield* disclose(0);
  for (let bit = 1; bit < PASSKEY_BITS; bit++) nonces = yield* disclose(bit);
  return { nonces, r: { own: passkey, peer: passkey } };
}

/** 2.3.5.6.4. The data may have gone one way only; a value that did not arrive counts as zero. */
function* outOfBand(pairing: Pairing, oob: ScOob): Steps<StageOne> {
  const own = pairing.random.bytes(VALUE_BYTES);
  const peer = yield* pairing.exchange.trade('Pairing Random', own, (nonce) => nonce);
  return {
    nonces: { own, peer },
    r: { own: pairing.peer.oobDataFlag ? oob.random : ZERO_VALUE, peer: oob.remote?.random ?? ZERO_VALUE },
  };
}

/** 2.3.5.6.5. */
function* checkDhKey(
  { exchange, own, peer }: Pairing,
  dhKey: Buffer,
  { nonces, r }: StageOne,
): Steps<Buffer> {
  const { localAddress, peerAddress } = exchange.link;
  const { macKey, ltk } = f5(
    dhKey,
    ...exchange.initiatorFirst(nonces.own, nonces.peer),
    ...exchange.initiatorFirst(localAddress, peerAddress),
  );
  const ownCheck = f6(macKey, nonces.own, nonces.peer, r.peer, ioCapOf(own), localAddress, peerAddress);
  const peerCheck = f6(macKey, nonces.peer, nonces.own, r.own, ioCapOf(peer), peerAddress, localAddress);
  return yield* exchange.trade('Pairing DHKey Check', ownCheck, (claimed) => {
    if (claimed.equals(peerCheck)) return ltk;
    throw new Failure(
      'dhkey_check_failed',
      "the peer's DHKey check is wrong: the two ends differ in their keys, addresses, features or OOB data",
    );
  });
}

function ioCapOf({ ioCapability, oobDataFlag, authReq }: Features): Buffer {
  return pack(ioCapability, oobDataFlag, authReq);
}
