import { Property } from '../../../../gatt-db/table.ts';
import { requireFlag } from '../../../core/refusal.ts';
import type { Part } from '../../../gatt/dynamic/session.ts';
import { requireUuid } from '../../common/gatt.ts';
import type { CommandParams } from '../messages/index.ts';
import {
  characteristicFrom,
  definedBits,
  DescriptorFlag,
  descriptorFrom,
  RELIABLE_WRITE,
  SECURITY_FLAGS,
  ServiceFlag,
} from './gattdb-flags.ts';
import type { Handlers, Ncp } from './ncp.ts';

const NO_AUTO_CCCD = 0x01;
const StateFlag = { active: 0x01, started: 0x02, stopped: 0x04, added: 0x08, deleted: 0x10 } as const;

const { read, write, writeWithoutResponse, notify, indicate, extended } = Property;
const PROPERTY_FLAGS = read | write | writeWithoutResponse | notify | indicate | extended;

function addCharacteristic(
  { gatt, context }: Ncp,
  params: CommandParams<'gattdb_add_uuid16_characteristic'>,
): { characteristic: number } {
  const session = gatt.editor.session(params.session);
  const property = definedBits(context, 'property', params.property, PROPERTY_FLAGS | RELIABLE_WRITE);
  const flag = definedBits(context, 'flag', params.flag, NO_AUTO_CCCD);
  definedBits(context, 'security', params.security, SECURITY_FLAGS);
  const value = characteristicFrom(params, property & PROPERTY_FLAGS);
  // Extended properties are in the upper byte.
  const options = { reliableWrite: property > 0xff, autoConfiguration: flag !== NO_AUTO_CCCD };
  return { characteristic: session.addCharacteristic(params.service, value, options) };
}

function addDescriptor(
  { gatt, context, output }: Ncp,
  params: CommandParams<'gattdb_add_uuid16_descriptor'>,
): { descriptor: number } {
  const session = gatt.editor.session(params.session);
  const defined =
    DescriptorFlag.read |
    DescriptorFlag.write |
    DescriptorFlag.localOnly |
    (output.since('11.0') ? DescriptorFlag.writeWithoutResponse : 0);
  const flags = definedBits(context, 'property', params.property, defined);
  definedBits(context, 'security', params.security, SECURITY_FLAGS);
  const localOnly = (flags & DescriptorFlag.localOnly) !== 0;
  return {
    descriptor: session.addDescriptor(params.characteristic, descriptorFrom(params, flags), localOnly),
  };
}

/** The handler of a command that takes a session, and one handle under the name `Key`. */
type Edit<Key extends string> = (ncp: Ncp, params: Readonly<Record<Key | 'session', number>>) => void;

function removeHandler<Key extends string>(part: Part, key: Key): Edit<Key> {
  return ({ gatt }, params) => gatt.editor.session(params.session).remove(part, params[key]);
}

function setStoppedHandler<Key extends string>(
  part: 'service' | 'value',
  key: Key,
  stopped: boolean,
): Edit<Key> {
  return ({ gatt }, params) => gatt.editor.session(params.session).setStopped(part, params[key], stopped);
}

export const gattdbHandlers: Handlers<'gattdb'> = {
  gattdb_new_session: ({ gatt }) => ({ session: gatt.editor.open() }),
  gattdb_commit: ({ gatt }, { session }) => gatt.commit(gatt.editor.close(session).finish()),
  gattdb_abort: ({ gatt }, { session }) => void gatt.editor.close(session),

  gattdb_add_service: ({ gatt, context }, { session, type, property, uuid }) => ({
    service: gatt.editor.session(session).addService(Buffer.from(requireUuid(uuid)), {
      secondary: requireFlag('type', type),
      advertised: definedBits(context, 'property', property, ServiceFlag.advertised) !== 0,
    }),
  }),
  gattdb_add_included_service: ({ gatt }, { session, service, included_service }) => ({
    attribute: gatt.editor.session(session).addInclude(service, included_service),
  }),
  gattdb_add_uuid16_characteristic: addCharacteristic,
  gattdb_add_uuid128_characteristic: addCharacteristic,
  gattdb_add_uuid16_descriptor: addDescriptor,
  gattdb_add_uuid128_descriptor: addDescriptor,

  gattdb_remove_service: removeHandler('service', 'service'),
  gattdb_remove_included_service: removeHandler('include', 'attribute'),
  gattdb_remove_characteristic: removeHandler('value', 'characteristic'),
  gattdb_remove_descriptor: removeHandler('descriptor', 'descriptor'),

  gattdb_start_service: setStoppedHandler('service', 'service', false),
  gattdb_stop_service: setStoppedHandler('service', 'service', true),
  gattdb_start_characteristic: setStoppedHandler('value', 'characteristic', false),
  gattdb_stop_characteristic: setStoppedHandler('value', 'characteristic', true),

  gattdb_get_attribute_state({ gatt }, { attribute }) {
    const state: Record<string, boolean> = gatt.editor.stateOf(attribute);
    return {
      state: Object.entries(StateFlag).reduce(
        (flags, [name, flag]) => (state[name] ? flags | flag : flags),
        0,
      ),
    };
  },
};
