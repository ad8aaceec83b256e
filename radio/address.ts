/** Device addresses (Core Vol 6, Part B, 1.3). */

import { aes, BLOCK_BYTES } from './base/aes.ts';
import type { Random } from './base/random.ts';

/** The numbers are those of the TxAdd bit, which HCI, SMP and BGAPI all share. */
export const AddressType = { public: 0, random: 1 } as const;
export type AddressType = (typeof AddressType)[keyof typeof AddressType];

export interface Address {
  /** In lower case, most significant byte first: `00:0b:57:00:00:01`. */
  readonly value: string;
  readonly type: AddressType;
}

/** A device to look for. */
export interface Target {
  readonly peer: Address;
  /** Whether another address on the air is that same device behind a private address. */
  resolvesToPeer(address: Address): boolean;
  /** Whether to pass over the device even where it shows `peer` itself. */
  ignores?(address: Address): boolean;
}

export const ADDRESS_BYTES = 6;

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

/** Reads an address in wire order, least significant byte first. */
export function readAddress(bytes: Buffer, offset = 0): string {
  const octet = (index: number): string => HEX[bytes.readUInt8(offset + index)] ?? '';
  return `${octet(5)}:${octet(4)}:${octet(3)}:${octet(2)}:${octet(1)}:${octet(0)}`;
}

/** An address in wire order. */
export function addressBytes(value: string): Buffer {
  const bytes = Buffer.allocUnsafe(ADDRESS_BYTES);
  for (let i = 0; i < ADDRESS_BYTES; i++) {
    bytes[ADDRESS_BYTES - 1 - i] = (hexDigit(value, 3 * i) << 4) | hexDigit(value, 3 * i + 1);
  }
  return bytes;
}

/** Bit 6 is set in the codes of the letters, in either case, and not in those of the digits. */
function hexDigit(text: string, index: number): number {
  const code = text.charCodeAt(index);
  return (code & 0x0f) + 9 * (code >> 6);
}

export function isAddress(text: string): boolean {
  return /^[0-9a-f]{2}(:[0-9a-f]{2}){5}$/i.test(text);
}

/** For sets and maps of addresses. */
export function addressKey({ type, value }: Address): string {
  return `${type} ${value}`;
}

export function sameAddress(a: Address, b: Address): boolean {
  return a.value === b.value && a.type === b.type;
}

const RANDOM_KINDS = ['non-resolvable', 'resolvable', 'reserved', 'static'] as const;
export type RandomKind = (typeof RANDOM_KINDS)[number];

/** What the two top bits of a random address make it. */
export function randomKind(value: string): RandomKind {
  return RANDOM_KINDS[parseInt(value.slice(0, 2), 16) >> 6] ?? 'reserved';
}

/** Whether `value` is a random address of that kind: the bits below the kind are not all 0 or all 1. */
export function isRandomAddress(value: string, kind: RandomKind): boolean {
  return randomKind(value) === kind && !/^([048c]0(:00){5}|[37bf]f(:ff){5})$/.test(value);
}

export function drawNonResolvableAddress(random: Random): Address {
  for (;;) {
    const value = readAddress(random.bytes(ADDRESS_BYTES));
    if (isRandomAddress(value, 'non-resolvable')) return { value, type: AddressType.random };
  }
}

const HASH_BYTES = 3;
/** The two top bits of prand are 0b01, and the rest are neither all 0 nor all 1 (1.3.2.2). */
const FIRST_PRAND = 0x400001;
const LAST_PRAND = 0x7ffffe;

/** The function ah (Core Vol 3, Part H, 2.2.2). The key is in wire order. */
function addressHash(irk: Buffer, prand: number): number {
  const block = Buffer.alloc(BLOCK_BYTES);
  block.writeUIntBE(prand, BLOCK_BYTES - HASH_BYTES, HASH_BYTES);
  return aes(Buffer.from(irk).reverse(), block).readUIntBE(BLOCK_BYTES - HASH_BYTES, HASH_BYTES);
}

export function drawResolvableAddress(irk: Buffer, random: Random): Address {
  const prand = FIRST_PRAND + random.below(LAST_PRAND - FIRST_PRAND + 1);
  const bytes = Buffer.alloc(ADDRESS_BYTES);
  bytes.writeUIntLE(addressHash(irk, prand), 0, HASH_BYTES);
  bytes.writeUIntLE(prand, HASH_BYTES, HASH_BYTES);
  return { value: readAddress(bytes), type: AddressType.random };
}

export function isResolvable({ value, type }: Address): boolean {
  return type === AddressType.random && randomKind(value) === 'resolvable';
}

/** Whether it is a private address that was made from this identity resolving key (1.3.2.3). */
export function resolvesWith(irk: Buffer, address: Address): boolean {
  if (!isResolvable(address)) return false;
  const bytes = addressBytes(address.value);
  return addressHash(irk, bytes.readUIntLE(HASH_BYTES, HASH_BYTES)) === bytes.readUIntLE(0, HASH_BYTES);
}
