/** The accept_list and resolving_list classes, and connecting by list. */
import type { Address } from '../../../../radio/address.ts';
import { requireFlag } from '../../../core/refusal.ts';
import { gapOnAir, identityAddress, primaryPhy } from '../../common/radio-parameters.ts';
import { ANONYMOUS } from '../../common/scanner-reports.ts';
import { slBtPeerAddress } from './addresses.ts';
import type { Handlers, Ncp } from './ncp.ts';

interface AddressParams {
  readonly address: string;
  readonly address_type: number;
}

function acceptListEntry(params: AddressParams): Address | undefined {
  return params.address_type === ANONYMOUS.type ? undefined : slBtPeerAddress(params);
}

function identityOf({ address, address_type }: AddressParams): Address {
  return identityAddress(address, 'address_type', address_type);
}

function addResolvable({ gap }: Ncp, identity: Address, irk: Buffer | undefined, privacy_mode: number): void {
  const networkPrivacy = !requireFlag('privacy_mode', privacy_mode);
  // A key of zeros stands for none (Core Vol 6, Part B, 4.7).
  gap.peers.resolvingList.add({ identity, irk: irk?.some(Boolean) ? irk : undefined, networkPrivacy });
}

export const listHandlers: Handlers<'accept_list' | 'resolving_list' | 'connection'> = {
  accept_list_add_device_by_address: ({ gap }, params) => gap.peers.acceptList.add(acceptListEntry(params)),
  accept_list_add_device_by_bonding: ({ gap, sm }, { bonding }) =>
    gap.peers.acceptList.add(sm.knownPeers.bondedDevice(bonding).identity),
  accept_list_remove_device_by_address: ({ gap }, params) =>
    gap.peers.acceptList.remove(acceptListEntry(params)),
  accept_list_remove_device_by_bonding: ({ gap, sm }, { bonding }) =>
    gap.peers.acceptList.remove(sm.knownPeers.bondedDevice(bonding).identity),
  accept_list_remove_all_devices: ({ gap }) => gap.peers.acceptList.clear(),

  connection_open_with_accept_list: (firmware, { initiating_phy }) => ({
    connection: gapOnAir(firmware).initiator.connectToAccepted(primaryPhy('initiating_phy', initiating_phy)),
  }),

  resolving_list_add_device_by_address: (firmware, params) =>
    addResolvable(firmware, identityOf(params), params.key, params.privacy_mode),
  resolving_list_add_device_by_bonding(firmware, { bonding, privacy_mode }) {
    const { identity, irk } = firmware.sm.knownPeers.bondedDevice(bonding);
    addResolvable(firmware, identity, irk, privacy_mode);
  },
  resolving_list_remove_device_by_address: ({ gap }, params) =>
    gap.peers.resolvingList.remove(identityOf(params)),
  resolving_list_remove_device_by_bonding: ({ gap, sm }, { bonding }) =>
    gap.peers.resolvingList.remove(sm.knownPeers.bondedDevice(bonding).identity),
  resolving_list_remove_all_devices: ({ gap }) => gap.peers.resolvingList.clear(),
};
