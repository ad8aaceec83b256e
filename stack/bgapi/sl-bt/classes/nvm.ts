import {
  eraseAllKeys,
  eraseKey,
  loadKey,
  saveKey,
  SMALL_USER_KEYS,
  type UserKeys,
} from '../../common/nvm.ts';
import { MAX_RETURNED_BYTES } from '../../frame.ts';
import type { Handlers, Ncp } from './ncp.ts';

const LARGE_USER_KEYS: UserKeys = { lastKey: 0x5fff, maxValueBytes: MAX_RETURNED_BYTES };

function userKeys({ output }: Ncp): UserKeys {
  return output.since('9.0') ? LARGE_USER_KEYS : SMALL_USER_KEYS;
}

export const nvmHandlers: Handlers<'nvm'> = {
  nvm_save: (ncp, { key, value }) => saveKey(ncp, key, value, userKeys(ncp)),
  nvm_load: (ncp, { key }) => ({ value: loadKey(ncp, key, userKeys(ncp)) }),
  nvm_erase: (ncp, { key }) => eraseKey(ncp, key, userKeys(ncp)),
  nvm_erase_all: eraseAllKeys,
};
