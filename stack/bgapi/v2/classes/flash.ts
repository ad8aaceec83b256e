import { eraseAllKeys, eraseKey, loadKey, saveKey, SMALL_USER_KEYS } from '../../common/nvm.ts';
import type { Handlers } from './ncp.ts';

export const flashHandlers: Handlers<'flash'> = {
  flash_ps_save: (ncp, { key, value }) => saveKey(ncp, key, value, SMALL_USER_KEYS),
  flash_ps_load: (ncp, { key }) => ({ value: loadKey(ncp, key, SMALL_USER_KEYS) }),
  flash_ps_erase: (ncp, { key }) => eraseKey(ncp, key, SMALL_USER_KEYS),
  flash_ps_erase_all: eraseAllKeys,
};
