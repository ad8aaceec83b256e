/** AES-CCM as the link layer uses it (Core Vol 6, Part E). */
import { createCipheriv, createDecipheriv } from 'node:crypto';
import { aes } from '../../base/aes.ts';
import { pack, reversed } from '../../base/bytes.ts';
import type { Role } from '../../link.ts';
import { MD, MIC_BYTES, NESN, payloadOffset, SN } from './data-pdu.ts';

/** One side's half of the session key diversifier, and then of the initialization vector. */
const SKD_BYTES = 8;
export const CONTRIBUTION_BYTES = SKD_BYTES + 4;

const COUNTER_BYTES = 5;
const FROM_CENTRAL = 2 ** 39;
const CCM = { authTagLength: MIC_BYTES };

/** The header bits that a retransmission may change are not authenticated. */
function authenticatedHeader(pdu: Buffer): Buffer {
  return pack(pdu.readUInt8(0) & ~(NESN | SN | MD));
}

/** One direction of an encrypted link. Each packet must pass through it once, and in order. */
export class Cipher {
  readonly #key: Buffer;
  readonly #nonce: Buffer;
  #counter: number;

  /** The key and both contributions are in wire order. */
  constructor(ltk: Buffer, central: Buffer, peripheral: Buffer, sender: Role) {
    const diversifier = pack(central.subarray(0, SKD_BYTES), peripheral.subarray(0, SKD_BYTES));
    this.#key = aes(reversed(ltk), reversed(diversifier));
    this.#nonce = pack(
      Buffer.alloc(COUNTER_BYTES),
      central.subarray(SKD_BYTES),
      peripheral.subarray(SKD_BYTES),
    );
    this.#counter = sender === 'central' ? FROM_CENTRAL : 0;
  }

  encrypt(pdu: Buffer): Buffer {
    const offset = payloadOffset(pdu);
    const cipher = createCipheriv('aes-128-ccm', this.#key, this.#nextNonce(), CCM);
    cipher.setAAD(authenticatedHeader(pdu), { plaintextLength: pdu.length - offset });
    const payload = cipher.update(pdu.subarray(offset));
    cipher.final();
    const encrypted = pack(pdu.subarray(0, offset), payload, cipher.getAuthTag());
    encrypted[1] = payload.length + MIC_BYTES;
    return encrypted;
  }

  /** The payload; undefined if the MIC is wrong. */
  decrypt(pdu: Buffer): Buffer | undefined {
    const encrypted = pdu.subarray(payloadOffset(pdu), -MIC_BYTES);
    if (encrypted.length === 0) return undefined;
    const decipher = createDecipheriv('aes-128-ccm', this.#key, this.#nextNonce(), CCM);
    decipher.setAuthTag(pdu.subarray(-MIC_BYTES));
    decipher.setAAD(authenticatedHeader(pdu), { plaintextLength: encrypted.length });
    try {
      const payload = decipher.update(encrypted);
      decipher.final();
      return payload;
    } catch {
      return undefined;
    }
  }

  #nextNonce(): Buffer {
    this.#nonce.writeUIntLE(this.#counter++, 0, COUNTER_BYTES);
    return this.#nonce;
  }
}
