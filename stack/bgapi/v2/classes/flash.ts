import { SystemKey } from '../../../../ps-store/keys.ts';
import type { PsStore } from '../../../../ps-store/store.ts';
import { hex } from '../../../../radio/base/bytes.ts';
import { Refusal } from '../../../core/refusal.ts';
import type { Handlers } from './ncp.ts';

const FIRST_USER_KEY = 0x4000;
const LAST_USER_KEY = 0x407f;
const MAX_VALUE_BYTES = 56;
/** Production tools write these as well, such as the address and the crystal tuning. */
const SYSTEM_KEYS: readonly number[] = Object.values(SystemKey);

function isHostKey(key: number): boolean {
  return (key >= FIRST_USER_KEY && key <= LAST_USER_KEY) || SYSTEM_KEYS.includes(key);
}

/** Bonds share the store, under keys that the host cannot name. */
function storedValue(store: PsStore, key: number): Buffer {
  const value = isHostKey(key) ? store.load(key) : undefined;
  if (!value) throw new Refusal('no-such-key', `nothing is stored under key ${hex(key, 4)}`);
  return value;
}

export const flashHandlers: Handlers<'flash'> = {
  flash_ps_save({ context }, { key, value }) {
    if (value.length > MAX_VALUE_BYTES) {
      throw new Refusal('too-long', `value has ${value.length} bytes, and a key holds ${MAX_VALUE_BYTES}`);
    }
    if (!isHostKey(key)) {
      throw new Refusal(
        'invalid-parameter',
        `key is ${hex(key, 4)}, but must be from ${hex(FIRST_USER_KEY)} to ${hex(LAST_USER_KEY)} or a system key`,
      );
    }
    context.store.save(key, value);
  },

  flash_ps_load: ({ context }, { key }) => ({ value: storedValue(context.store, key) }),

  flash_ps_erase({ context }, { key }) {
    storedValue(context.store, key);
    context.store.erase(key);
  },

  flash_ps_erase_all({ context, sm }) {
    context.store.eraseAll();
    sm.releaseLostBonds();
  },
};
