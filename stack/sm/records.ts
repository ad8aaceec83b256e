/**
 * The bonding database as it lies in the persistent store. Users keep state files, so these layouts never
 * change: a new one takes a new version. A record that cannot be read counts as absent.
 *
 * An entry, with numbers little-endian:
 *
 *     0  version     2  serial (4)      7  address (6)    14  IRK (16)              56  key as peripheral (26)
 *     1  flags       6  address type   13  key size       30  key as central (26)   82  length (2), client state
 *
 * A bond's flags say which of the IRK and the keys it has. The PS key of an entry is 0x3000 plus its handle.
 * A key is its LTK (16), EDIV (2) and Rand (8). An entry that is only on the whitelist ends after the address.
 */
import { addressBytes, AddressType, readAddress } from '../../radio/address.ts';
import { NO_BYTES, pack, uint16, uint32 } from '../../radio/base/bytes.ts';
import { RAND_BYTES } from '../../radio/link.ts';
import { VALUE_BYTES, ZERO_VALUE } from './crypto.ts';
import {
  MAX_KEY_BYTES,
  MIN_KEY_BYTES,
  type Identity,
  type Keys,
  type LongTermKey,
  type Strength,
} from './keys.ts';

const VERSION = 1;
const Flag = {
  authenticated: 0x01,
  secureConnections: 0x02,
  irk: 0x04,
  central: 0x08,
  peripheral: 0x10,
} as const;
const Offset = {
  flags: 1,
  serial: 2,
  addressType: 6,
  address: 7,
  keyBytes: 13,
  irk: 14,
  central: 30,
  peripheral: 56,
  stateLength: 82,
  state: 84,
} as const;
const NO_KEY = Buffer.alloc(Offset.peripheral - Offset.central);
/** A bond is padded to the size that it has on the chip. That also keeps room for its client state. */
export const BOND_BYTES = 138;

export const MAX_ENTRIES = 32;

/** A bond, or without keys a device on the whitelist. */
export interface Entry extends Identity {
  /** Greater than that of every older entry. */
  readonly serial: number;
  readonly keys: Keys | undefined;
  readonly clientState: Buffer;
}

/** What a new bond does when the count is at its limit. The place in the list is `policy_flags`. */
export const POLICIES = ['refuse', 'replace oldest', 'replace least recently used'] as const;

export interface Configuration {
  readonly maxCount: number;
  readonly policy: (typeof POLICIES)[number];
}

const DEFAULT_CONFIGURATION: Configuration = { maxCount: 13, policy: 'refuse' };

function flagsOf({ authenticated, secureConnections }: Strength): number {
  return (authenticated ? Flag.authenticated : 0) | (secureConnections ? Flag.secureConnections : 0);
}

function strengthOf(flags: number, keyBytes: number): Strength | undefined {
  if (keyBytes < MIN_KEY_BYTES || keyBytes > MAX_KEY_BYTES) return undefined;
  return {
    authenticated: Boolean(flags & Flag.authenticated),
    secureConnections: Boolean(flags & Flag.secureConnections),
    keyBytes,
  };
}

/** The version, the flags and the key size, for a host that keeps the bonds. */
export function encodeStrength(strength: Strength): Buffer {
  return pack(VERSION, flagsOf(strength), strength.keyBytes);
}

export function decodeStrength([version, flags = 0, keyBytes = 0]: Buffer): Strength | undefined {
  return version === VERSION ? strengthOf(flags, keyBytes) : undefined;
}

export function encodeEntry({ serial, address, irk, keys, clientState }: Entry): Buffer {
  const flags =
    (keys ? flagsOf(keys.strength) : 0) |
    (irk ? Flag.irk : 0) |
    (keys?.central ? Flag.central : 0) |
    (keys?.peripheral ? Flag.peripheral : 0);
  const head = pack(VERSION, flags, uint32(serial >>> 0), address.type, addressBytes(address.value));
  if (!keys) return head;
  const bond = pack(
    head,
    keys.strength.keyBytes,
    irk ?? ZERO_VALUE,
    encodeKey(keys.central),
    encodeKey(keys.peripheral),
    uint16(clientState.length),
    clientState,
  );
  return Buffer.concat([bond], Math.max(bond.length, BOND_BYTES));
}

export function decodeEntry(record: Buffer): Entry | undefined {
  const type = record[Offset.addressType];
  if (record[0] !== VERSION || record.length < Offset.keyBytes) return undefined;
  if (type !== AddressType.public && type !== AddressType.random) return undefined;
  const serial = record.readUInt32LE(Offset.serial);
  const address = { value: readAddress(record, Offset.address), type };
  if (record.length === Offset.keyBytes) {
    return { serial, address, irk: undefined, keys: undefined, clientState: NO_BYTES };
  }
  const bond = decodeBond(record);
  return bond && { serial, address, ...bond };
}

function decodeBond(record: Buffer): Pick<Entry, 'irk' | 'keys' | 'clientState'> | undefined {
  if (record.length < Offset.state) return undefined;
  const flags = record.readUInt8(Offset.flags);
  const strength = strengthOf(flags, record.readUInt8(Offset.keyBytes));
  const stateEnd = Offset.state + record.readUInt16LE(Offset.stateLength);
  if (!strength || stateEnd > record.length) return undefined;

  const has = (flag: number): boolean => Boolean(flags & flag);
  return {
    irk: has(Flag.irk) ? record.subarray(Offset.irk, Offset.central) : undefined,
    keys: {
      strength,
      central: has(Flag.central) ? decodeKey(record.subarray(Offset.central, Offset.peripheral)) : undefined,
      peripheral: has(Flag.peripheral)
        ? decodeKey(record.subarray(Offset.peripheral, Offset.stateLength))
        : undefined,
    },
    clientState: record.subarray(Offset.state, stateEnd),
  };
}

/** The LTK, and then what names it. */
export function encodeKey(key: LongTermKey | undefined): Buffer {
  return key ? pack(key.ltk, uint16(key.ediv), key.rand) : NO_KEY;
}

export function decodeKey(bytes: Buffer): LongTermKey {
  return {
    ltk: bytes.subarray(0, VALUE_BYTES),
    ediv: bytes.readUInt16LE(VALUE_BYTES),
    rand: bytes.subarray(-RAND_BYTES),
  };
}

/** The version, the count limit and the policy. */
export function encodeConfiguration({ maxCount, policy }: Configuration): Buffer {
  return pack(VERSION, maxCount, POLICIES.indexOf(policy));
}

export function decodeConfiguration(record = NO_BYTES): Configuration {
  const [version, maxCount = 0, policyIndex = POLICIES.length] = record;
  const policy = POLICIES[policyIndex];
  const readable = version === VERSION && policy && maxCount >= 1 && maxCount <= MAX_ENTRIES;
  return readable ? { maxCount, policy } : DEFAULT_CONFIGURATION;
}

/** The version, then the handles, the most recently used last. */
export function encodePriorityList(handles: readonly number[]): Buffer {
  return pack(VERSION, ...handles);
}

export function decodePriorityList(record = NO_BYTES): number[] {
  const [version, ...handles] = record;
  return version === VERSION ? handles : [];
}
