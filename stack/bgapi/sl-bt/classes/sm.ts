import { AddressType, randomKind } from '../../../../radio/address.ts';
import { pack, uint32 } from '../../../../radio/base/bytes.ts';
import type { SecurityBehavior } from '../../../core/behavior.ts';
import { Refusal, requireChoice, requireFlag } from '../../../core/refusal.ts';
import { SecurityLevel } from '../../../facts/connection.ts';
import { builtInBonds } from '../../../sm/bonded-peers.ts';
import { VALUE_BYTES, ZERO_VALUE } from '../../../sm/crypto.ts';
import { securityLevelOf, withLtk, type Keys } from '../../../sm/keys.ts';
import { securityMode } from '../../common/connection.ts';
import { NO_HANDLE } from '../../common/placeholders.ts';
import { noteReservedBits } from '../../common/radio-parameters.ts';
import { commonSmEvents, commonSmHandlers, listBonds } from '../../common/sm.ts';
import { externalBondingEvents, externalBondingHandlers } from './external-bondingdb.ts';
import type { Events, Handlers, Output } from './ncp.ts';

const KEY_TYPES = { 1: 'central', 2: 'peripheral', 3: 'irk' } as const;

/** An entry without keys is one of the whitelist. */
function securityOf(keys: Keys | undefined): { security_mode: number; key_size: number } {
  if (!keys) return { security_mode: securityMode(SecurityLevel.none), key_size: 0 };
  return { security_mode: securityMode(securityLevelOf(keys.strength)), key_size: keys.strength.keyBytes };
}

/** Bit 6 of `sm_configure` came with 4.0, and bit 7 with 6.0. */
function definedFlags({ since }: Output): number {
  if (since('6.0')) return 0xff;
  return since('4.0') ? 0x7f : 0x3f;
}

export const smHandlers: Handlers<'sm' | 'external_bondingdb'> = {
  ...commonSmHandlers,
  ...externalBondingHandlers,

  sm_configure(firmware, { flags, io_capabilities }) {
    const known = definedFlags(firmware.output);
    commonSmHandlers.sm_configure(firmware, { flags: flags & known, io_capabilities });
    noteReservedBits(firmware.context, 'flags', flags, known);
  },

  sm_set_legacy_oob({ sm }, { enable, oob_data }) {
    sm.settings.setLegacyOob(requireFlag('enable', enable) ? Buffer.from(oob_data) : undefined);
  },

  sm_set_oob({ sm }, { enable }) {
    if (!requireFlag('enable', enable)) {
      sm.settings.disableScOob();
      return { random: ZERO_VALUE, confirm: ZERO_VALUE };
    }
    const data = sm.settings.enableScOob();
    return { random: data.subarray(0, VALUE_BYTES), confirm: data.subarray(VALUE_BYTES) };
  },

  sm_set_remote_oob({ sm }, { enable, random, confirm }) {
    sm.settings.setRemoteScOob(requireFlag('enable', enable) ? pack(random, confirm) : undefined);
  },

  sm_list_all_bondings: listBonds,

  sm_get_bonding_handles({ sm, context }, { reserved }) {
    const { entries } = builtInBonds(sm).directory;
    if (reserved !== 0)
      context.mistake('reserved-value', `reserved of sm_get_bonding_handles is ${reserved}, but should be 0`);
    const mask = entries.reduce((sum, { handle }) => sum + 2 ** handle, 0);
    return { num_bondings: entries.length, bondings: uint32(mask) };
  },

  sm_get_bonding_details({ sm }, { bonding }) {
    const { address, keys } = builtInBonds(sm).require(bonding);
    return { address: address.value, address_type: address.type, ...securityOf(keys) };
  },

  sm_find_bonding_by_address({ sm }, { address }) {
    const { directory } = builtInBonds(sm);
    const entry =
      directory.find({ value: address, type: AddressType.public }) ??
      directory.find({ value: address, type: AddressType.random });
    if (!entry) throw new Refusal('not-found', `no bonding has the address ${address}`);
    return { bonding: entry.handle, ...securityOf(entry.keys) };
  },

  sm_resolve_rpa({ sm }, { rpa }) {
    const { directory } = builtInBonds(sm);
    const entry =
      randomKind(rpa) === 'resolvable' && directory.find({ value: rpa, type: AddressType.random });
    if (!entry || !entry.irk) throw new Refusal('not-found', `no bonding's identity key resolves ${rpa}`);
    return { address: entry.address.value, address_type: entry.address.type, bonding: entry.handle };
  },

  sm_set_bonding_key({ sm }, { bonding, key_type, key }) {
    const bonds = builtInBonds(sm);
    const type = requireChoice('key_type', key_type, KEY_TYPES);
    const entry = bonds.require(bonding);
    if (!entry.keys)
      throw new Refusal('no-such-bond', `bonding ${bonding} is a whitelist entry, which has no keys`);
    bonds.rewrite(
      type === 'irk' ? { ...entry, irk: key } : { ...entry, keys: withLtk(entry.keys, type, key) },
    );
    sm.storeChanged();
  },

  sm_delete_bondings({ sm }) {
    sm.deleteBonds();
    sm.identity.discardIrk();
    sm.storeChanged();
  },
};

export const smEvents: Events = {
  ...commonSmEvents,
  ...externalBondingEvents,
  pairingRequested: ({ emit }, { connection, bonding }) =>
    emit('sm_confirm_bonding', { connection, bonding_handle: bonding ?? NO_HANDLE }),
  paired: ({ emit }, { connection, bonding, securityLevel }) =>
    emit('sm_bonded', {
      connection,
      bonding: bonding ?? NO_HANDLE,
      security_mode: securityMode(securityLevel),
    }),
};

export function securityBehavior({ since }: Output): SecurityBehavior {
  return {
    closesLinkOfDeletedBond: true,
    pairsUnbondedWhenFull: since('11.0'),
    hostKeepsIdentityKey: since('10.0'),
  };
}
