import { NO_BYTES } from '../../../radio/base/bytes.ts';
import { Refusal, requireChoice, requireFlag, requireRange } from '../../core/refusal.ts';
import { builtInBonds } from '../../sm/bonded-peers.ts';
import { VALUE_BYTES } from '../../sm/crypto.ts';
import { MAX_KEY_BYTES, MIN_KEY_BYTES } from '../../sm/keys.ts';
import { IoCapability } from '../../sm/pdu.ts';
import { MAX_ENTRIES, POLICIES } from '../../sm/records.ts';
import { PASSKEY_LIMIT, type Requirements } from '../../sm/settings.ts';
import type { Firmware } from '../../system/firmware.ts';
import type { Emitter } from '../dispatch.ts';
import type { V2Api } from '../v2/messages/index.ts';
import { NO_HANDLE, NO_PASSKEY } from './placeholders.ts';
import { identityAddress } from './radio-parameters.ts';
import type { CommonEvents, CommonHandlers } from './types.ts';

/** The flags of `sm_configure`. */
function readRequirements(flags: number): Requirements {
  const bit = (index: number): boolean => Boolean(flags & (1 << index));
  return {
    mitm: bit(0),
    bonding: bit(1),
    secureConnections: bit(2),
    confirmation: bit(3),
    bondedPeersOnly: bit(4),
    mitmIfPossible: bit(5),
    oobBothWays: bit(6),
    noDebugKeys: bit(7),
  };
}

function requirePasskey(passkey: number): void {
  requireRange('passkey', passkey, NO_PASSKEY, PASSKEY_LIMIT - 1);
}

/** Gives undefined for the empty array that stands for no data. */
export function optionalBytes(name: string, data: Buffer, expectedBytes: number): Buffer | undefined {
  if (data.length === 0) return undefined;
  if (data.length === expectedBytes) return Buffer.from(data);
  throw new Refusal(
    'invalid-parameter',
    `${name} has ${data.length} bytes, but must have ${expectedBytes}, or none`,
  );
}

export function listBonds({
  sm,
  output,
}: Firmware & { output: Emitter<V2Api, 'sm_list_bonding_entry' | 'sm_list_all_bondings_complete'> }): void {
  for (const { handle, address } of sm.bonds.directory.entries) {
    output.emit('sm_list_bonding_entry', {
      bonding: handle,
      address: address.value,
      address_type: address.type,
    });
  }
  output.emit('sm_list_all_bondings_complete', {});
}

export const commonSmHandlers: CommonHandlers<
  | 'sm_configure'
  | 'sm_set_bondable_mode'
  | 'sm_set_minimum_key_size'
  | 'sm_set_passkey'
  | 'sm_set_debug_mode'
  | 'sm_set_oob_data'
  | 'sm_use_sc_oob'
  | 'sm_set_sc_remote_oob_data'
  | 'sm_increase_security'
  | 'sm_bonding_confirm'
  | 'sm_passkey_confirm'
  | 'sm_enter_passkey'
  | 'sm_store_bonding_configuration'
  | 'sm_add_to_whitelist'
  | 'sm_delete_bonding'
> = {
  sm_configure({ sm }, { flags, io_capabilities }) {
    requireRange('io_capabilities', io_capabilities, IoCapability.displayOnly, IoCapability.keyboardDisplay);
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
    sm.settings.setLegacyOob(optionalBytes('oob_data', oob_data, VALUE_BYTES));
  },

  sm_use_sc_oob({ sm }, { enable }) {
    if (requireFlag('enable', enable)) return { oob_data: sm.settings.enableScOob() };
    sm.settings.disableScOob();
    return { oob_data: NO_BYTES };
  },

  sm_set_sc_remote_oob_data({ sm }, { oob_data }) {
    sm.settings.setRemoteScOob(optionalBytes('oob_data', oob_data, 2 * VALUE_BYTES));
  },

  sm_increase_security({ sm }, { connection }) {
    sm.session(connection).increaseSecurity();
  },

  sm_bonding_confirm({ sm }, { connection, confirm }) {
    sm.session(connection).answer('confirmPairing', requireFlag('confirm', confirm));
  },

  sm_passkey_confirm({ sm }, { connection, confirm }) {
    sm.session(connection).answer('confirmComparison', requireFlag('confirm', confirm));
  },

  sm_enter_passkey({ sm }, { connection, passkey }) {
    const session = sm.session(connection);
    requirePasskey(passkey);
    session.answer('enterPasskey', passkey === NO_PASSKEY ? false : passkey);
  },

  sm_store_bonding_configuration({ sm }, { max_bonding_count, policy_flags }) {
    requireRange('max_bonding_count', max_bonding_count, 1, MAX_ENTRIES);
    // Where the host keeps the bonds, this only sizes the whitelist, and empties it.
    const policy = sm.externalBonds ? 'refuse' : requireChoice('policy_flags', policy_flags, POLICIES);
    if (sm.externalBonds) sm.bonds.deleteAll();
    sm.bonds.configure({ maxCount: max_bonding_count, policy });
  },

  sm_add_to_whitelist({ sm }, { address, address_type }) {
    sm.bonds.addToWhitelist(identityAddress(address, 'address_type', address_type));
  },

  sm_delete_bonding({ sm }, { bonding }) {
    builtInBonds(sm);
    if (bonding === NO_HANDLE) {
      throw new Refusal('invalid-parameter', 'bonding is 0xff, which stands for no bonding');
    }
    sm.deleteBonds(bonding);
  },
};

export const commonSmEvents: CommonEvents<
  'sm_passkey_display' | 'sm_passkey_request' | 'sm_confirm_passkey' | 'sm_bonding_failed'
> = {
  passkeyDisplayed: ({ emit }, fact) => emit('sm_passkey_display', fact),
  passkeyRequested: ({ emit }, fact) => emit('sm_passkey_request', fact),
  comparisonRequested: ({ emit }, fact) => emit('sm_confirm_passkey', fact),
  securityFailed: ({ emit, result }, { connection, cause }, why) =>
    emit('sm_bonding_failed', { connection, reason: result(cause) }, why),
};
