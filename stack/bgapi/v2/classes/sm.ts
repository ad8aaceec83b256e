import { AddressType } from '../../../../radio/address.ts';
import { hex, NO_BYTES } from '../../../../radio/base/bytes.ts';
import type { SecurityBehavior } from '../../../behavior/security.ts';
import { Refusal, requireChoice, requireFlag, requireRange } from '../../../core/refusal.ts';
import { VALUE_BYTES } from '../../../sm/crypto.ts';
import { MAX_KEY_BYTES, MIN_KEY_BYTES } from '../../../sm/keys.ts';
import { MAX_ENTRIES, POLICIES } from '../../../sm/records.ts';
import { PASSKEY_LIMIT, readRequirements } from '../../../sm/settings.ts';
import { NO_PASSKEY } from '../../../sm/user.ts';
import { NO_HANDLE, SmIoCapability } from '../messages/enums.ts';
import type { Events, Handlers } from './ncp.ts';

const RESERVED_FLAGS = 0xe0;
/** `NO_HANDLE` in a signed field. */
const NO_BONDING = -1;

function requirePasskey(passkey: number): void {
  requireRange('passkey', passkey, NO_PASSKEY, PASSKEY_LIMIT - 1);
}

/** Gives undefined for the empty array that clears the data. */
function readOobData(data: Buffer, expectedBytes: number): Buffer | undefined {
  if (data.length === 0) return undefined;
  if (data.length === expectedBytes) return Buffer.from(data);
  throw new Refusal(
    'invalid-parameter',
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
    sm.settings.fixedPasskey = passkey === NO_PASSKEY ? undefined : passkey;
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
    session.answer('confirmPairing', confirm);
  },

  sm_passkey_confirm({ sm }, { connection, confirm }) {
    const session = sm.session(connection);
    requireFlag('confirm', confirm);
    session.answer('confirmComparison', confirm);
  },

  sm_enter_passkey({ sm }, { connection, passkey }) {
    const session = sm.session(connection);
    requirePasskey(passkey);
    session.answer('enterPasskey', passkey);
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

  sm_list_all_bondings({ sm, output }) {
    for (const { handle, address } of sm.bonds.directory.entries) {
      output.emit('sm_list_bonding_entry', {
        bonding: handle,
        address: address.value,
        address_type: address.type,
      });
    }
    output.emit('sm_list_all_bondings_complete', {});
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

export const smEvents: Events = {
  pairingRequested: (output, { connection, bonding }) =>
    output.emit('sm_confirm_bonding', { connection, bonding_handle: bonding ?? NO_BONDING }),
  passkeyDisplayed: (output, { connection, passkey }) =>
    output.emit('sm_passkey_display', { connection, passkey }),
  passkeyRequested: (output, { connection }) => output.emit('sm_passkey_request', { connection }),
  comparisonRequested: (output, { connection, passkey }) =>
    output.emit('sm_confirm_passkey', { connection, passkey }),
  paired: (output, { connection, bonding }) =>
    output.emit('sm_bonded', { connection, bonding: bonding ?? NO_HANDLE }),
  securityFailed: (output, { connection, cause }, why) =>
    output.emit('sm_bonding_failed', { connection, reason: output.result(cause) }, why),
};

export const securityBehavior: SecurityBehavior = { closesLinkOfDeletedBond: false };
