/** The host's way into the store: 2.13's flash class, which sl_bt calls nvm. */
import { SystemKey } from '../../../ps-store/keys.ts';
import { hex } from '../../../radio/base/bytes.ts';
import { Refusal } from '../../core/refusal.ts';
import type { Firmware } from '../../system/firmware.ts';

export interface UserKeys {
  readonly lastKey: number;
  readonly maxValueBytes: number;
}

/** Up to sl_bt 8. */
export const SMALL_USER_KEYS: UserKeys = { lastKey: 0x407f, maxValueBytes: 56 };

const FIRST_USER_KEY = 0x4000;
/** Production tools write these as well, such as the address and the crystal tuning. */
const SYSTEM_KEYS: readonly number[] = Object.values(SystemKey);
/** The chip keeps the identity key of each bond under a key of its own, from which tools read it. */
const FIRST_BOND_IRK_KEY = 0x8006;
const KEYS_PER_BOND = 0x100;

/** Bonds share the store, under keys that the host cannot name. */
function isHostKey(key: number, { lastKey }: UserKeys): boolean {
  return (key >= FIRST_USER_KEY && key <= lastKey) || SYSTEM_KEYS.includes(key);
}

function requireWritable(key: number, userKeys: UserKeys): void {
  if (isHostKey(key, userKeys)) return;
  throw new Refusal(
    'invalid-parameter',
    `key is ${hex(key, 4)}, but must be from ${hex(FIRST_USER_KEY)} to ${hex(userKeys.lastKey)} or a system key`,
  );
}

export function saveKey({ context, sm }: Firmware, key: number, value: Buffer, userKeys: UserKeys): void {
  if (value.length > userKeys.maxValueBytes) {
    throw new Refusal(
      'too-long',
      `value has ${value.length} bytes, and a key holds ${userKeys.maxValueBytes}`,
    );
  }
  requireWritable(key, userKeys);
  context.store.save(key, value);
  sm.storeChanged();
}

export function loadKey({ context, sm }: Firmware, key: number, userKeys: UserKeys): Buffer {
  const value = isHostKey(key, userKeys)
    ? context.store.load(key)
    : sm.bonds.get((key - FIRST_BOND_IRK_KEY) / KEYS_PER_BOND)?.irk;
  if (!value) throw new Refusal('no-such-key', `nothing is stored under key ${hex(key, 4)}`);
  return value;
}

export function eraseKey(firmware: Firmware, key: number, userKeys: UserKeys): void {
  loadKey(firmware, key, userKeys);
  requireWritable(key, userKeys);
  firmware.context.store.erase(key);
  firmware.sm.storeChanged();
}

export function eraseAllKeys({ context, sm }: Firmware): void {
  context.store.eraseAll();
  sm.storeChanged();
}
