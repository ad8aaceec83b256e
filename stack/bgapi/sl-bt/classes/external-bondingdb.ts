import { Refusal, requireRange } from '../../../core/refusal.ts';
import type { BondField } from '../../../facts/security.ts';
import { VALUE_BYTES } from '../../../sm/crypto.ts';
import { optionalBytes } from '../../common/sm.ts';
import type { CommandParams } from '../messages/index.ts';
import type { Events, Handlers, Ncp } from './ncp.ts';

/**
 * The parts of a bond by their `type`. The last two types, the client's features and the database hash that it
 * knows, go with its configuration here.
 */
const TYPES: readonly (BondField | undefined)[] = [
  'address',
  'addressType',
  'centralLtk',
  'peripheralLtk',
  'centralKeyId',
  'peripheralKeyId',
  'irk',
  'strength',
  'clientState',
  undefined,
  undefined,
];
/** The older command has no type for the kind of address, so its later ones are lower by one. */
const SM_TYPES = TYPES.filter((field) => field !== 'addressType');

function setData(
  { sm, connections }: Ncp,
  { connection, type, data }: CommandParams<'external_bondingdb_set_data'>,
  types: typeof TYPES,
): void {
  if (!sm.externalBonds) {
    throw new Refusal('not-supported', 'the device keeps its own bonds unless it has externalBonding: true');
  }
  requireRange('type', type, 0, types.length - 1);
  sm.externalBonds.supply(connections.get(connection), types[type], data);
}

export const externalBondingHandlers: Handlers<'sm' | 'external_bondingdb'> = {
  external_bondingdb_set_data: (ncp, params) => setData(ncp, params, TYPES),

  sm_set_bonding_data: (ncp, params) => setData(ncp, params, SM_TYPES),

  external_bondingdb_set_local_irk({ sm }, { irk }) {
    sm.identity.supplyIrk(optionalBytes('irk', irk, VALUE_BYTES));
    sm.storeChanged();
  },
};

export const externalBondingEvents: Events = {
  bondFieldRequested: ({ emit }, { connection, field }) =>
    emit('external_bondingdb_data_request', { connection, type: TYPES.indexOf(field) }),
  bondLoaded: ({ emit }, fact) => emit('external_bondingdb_data_ready', fact),
  bondFieldChanged: ({ emit }, { connection, field, data }) =>
    emit('external_bondingdb_data', { connection, type: TYPES.indexOf(field), data }),
  identityKeyRequested: ({ emit }) => emit('external_bondingdb_local_irk_request', {}),
  identityKeyCreated: ({ emit }, { irk }) => emit('external_bondingdb_local_irk', { data: irk }),
};
