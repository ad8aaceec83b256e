import { AddressType } from '../../../radio/address.ts';
import { hex, NO_BYTES } from '../../../radio/bytes.ts';
import { Refusal, requireChoice, requireFlag, requireRange } from '../../refusal.ts';
import { VALUE_BYTES } from '../../sm/crypto.ts';
import { MAX_KEY_BYTES, MIN_KEY_BYTES } from '../../sm/keys.ts';
import { MAX_ENTRIES, POLICIES } from '../../sm/records.ts';
import { PASSKEY_LIMIT, readRequirements } from '../../sm/settings.ts';
import { NONE } from '../../sm/user.ts';
import { SmIoCapability } from '../enums.ts';
import type { Handlers } from '../handler.ts';

const RESERVED_FLAGS = 0xe0;

function requirePasskey(passkey: number): void {
  requireRange('passkey', passkey, NONE, PASSKEY_LIMIT - 1);
}

/** Gives undefined for the empty array that clears the data. */
function readOobData(data: Buffer, expectedBytes: number): Buffer | undefined {
  if (data.length === 0) return undefined;
  if (data.length === expectedBytes) return Buffer.from(data);
  throw new Refusal(
    'invalid_param',
    `oob_data has ${data.length} bytes, but must have ${expectedBytes}, or none to clear it`,
  );
}

export const smHandlers: Handlers<'sm'> = {
  sm_configure({ sm, context }, { flags, io_capabilities }) {
    requireRange(
      'io_capabilities',
      io_capabilities,
      SmIoCapability.displayonly,
      SmIoCapability.keyboarddisplay,
    );
    if (flags & RESERVED_FLAGS) {
      context.mistake(
        'reserved-value',
        `flags of sm_configure is ${hex(flags)}, but bits 5 to 7 are reserved`,
      );
    }
    sm.settings.required = readRequirements(flags);
    sm.settings.ioCapability = io_capabilities;
  },

  sm_set_bondable_mode({ sm }, { bondable }) {
    sm.settings.bondable = requireFlag('bondable', bondable);
  },

  sm_set_minimum_key_size({ sm }, { minimum_key_size }) {
    requireRange('minimum_key_size', minimum_key_size, MIN_KEY_BYTES, MAX_KEY_BYTES);
    sm.settings.minKeyBytes = minimum_key_size;
  },

  sm_set_passkey({ sm }, { passkey }) {
    requirePasskey(passkey);
    sm.settings.fixedPasskey = passkey === NONE ? undefined : passkey;
  },

  sm_set_debug_mode({ sm }) {
    sm.settings.useDebugKeys();
  },

  sm_set_oob_data({ sm }, { oob_data }) {
    sm.settings.setLegacyOob(readOobData(oob_data, VALUE_BYTES));
  },

  sm_use_sc_oob({ sm }, { enable }) {
    if (requireFlag('enable', enable)) return { oob_data: sm.settings.enableScOob() };
    sm.settings.disableScOob();
    return { oob_data: NO_BYTES };
  },

  sm_set_sc_remote_oob_data({ sm }, { oob_data }) {
    sm.settings.setRemoteScOob(readOobData(oob_data, 2 * VALUE_BYTES));
  },

  sm_increase_security({ sm }, { connection }) {
    sm.session(connection).increaseSecurity();
  },

  sm_bonding_confirm({ sm }, { connection, confirm }) {
    const session = sm.session(connection);
    requireFlag('confirm', confirm);
    session.answer('sm_bonding_confirm', confirm);
  },

  sm_passkey_confirm({ sm }, { connection, confirm }) {
    const session = sm.session(connection);
    requireFlag('confirm', confirm);
    session.answer('sm_passkey_confirm', confirm);
  },

  sm_enter_passkey({ sm }, { connection, passkey }) {
    const session = sm.session(connection);
    requirePasskey(passkey);
    session.answer('sm_enter_passkey', passkey);
  },

  sm_store_bonding_configuration({ sm }, { max_bonding_count, policy_flags }) {
    requireRange('max_bonding_count', max_bonding_count, 1, MAX_ENTRIES);
    const policy = requireChoice('policy_flags', policy_flags, POLICIES);
    sm.bonds.configure({ maxCount: max_bonding_count, policy });
  },

  sm_add_to_whitelist({ sm }, { address, address_type }) {
    const type = requireChoice('address_type', address_type, [AddressType.public, AddressType.random]);
    sm.bonds.addToWhitelist({ value: address, type });
  },

  sm_list_all_bondings({ sm }) {
    sm.listBondings();
  },

  sm_delete_bonding({ sm }, { bonding }) {
    sm.bonds.delete(bonding);
    sm.releaseLostBonds();
  },

  sm_delete_bondings({ sm }) {
    sm.bonds.deleteAll();
    sm.releaseLostBonds();
  },
};
