/** P-256 key pairs (Core Vol 3, Part H, 2.3.5.6.1). A public key is X, then Y, each in wire order. */
import { createECDH, type ECDH } from 'node:crypto';
import { pack, reversed } from '../../radio/base/bytes.ts';
import type { Random } from '../../radio/base/random.ts';

const COORDINATE_BYTES = 32;
/** The first byte of a point in the form that node:crypto uses (SEC 1, 2.3.3). */
const UNCOMPRESSED = 0x04;
/** Published in the specification, so that a protocol analyzer can follow a pairing. */
const DEBUG_PRIVATE_KEY = '3f49f6d4a3c55f3874c9b3e3d2103f504aff607beb40b7995899b8a6cd3c1abd';

export function xOf(publicKey: Buffer): Buffer {
  return publicKey.subarray(0, COORDINATE_BYTES);
}

/** Turns each coordinate round, between wire order and that of node:crypto. */
function swapped(point: Buffer): Buffer {
  return pack(reversed(xOf(point)), reversed(point.subarray(COORDINATE_BYTES)));
}

export class KeyPair {
  readonly publicKey: Buffer;
  readonly isDebug: boolean;
  readonly #ecdh: ECDH = createECDH('prime256v1');

  static debug(): KeyPair {
    return new KeyPair(Buffer.from(DEBUG_PRIVATE_KEY, 'hex'));
  }

  static generate(random: Random): KeyPair {
    // One byte short of the curve's order, so that any draw is in range.
    return new KeyPair(random.bytes(COORDINATE_BYTES - 1));
  }

  private constructor(privateKey: Buffer) {
    this.#ecdh.setPrivateKey(privateKey);
    this.publicKey = swapped(this.#ecdh.getPublicKey().subarray(1));
    this.isDebug = privateKey.toString('hex') === DEBUG_PRIVATE_KEY;
  }

  /** Gives undefined if the peer's key is no point on the curve. */
  dhKey(peerPublicKey: Buffer): Buffer | undefined {
    try {
      return this.#ecdh.computeSecret(pack(UNCOMPRESSED, swapped(peerPublicKey))).reverse();
    } catch (error) {
      if (error instanceof Error && 'code' in error && error.code === 'ERR_CRYPTO_ECDH_INVALID_PUBLIC_KEY') {
        return undefined;
      }
      throw error;
    }
  }
}
