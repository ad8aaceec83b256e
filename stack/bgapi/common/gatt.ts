import type { Uuid } from '../../../gatt-db/uuid.ts';
import { Refusal, requireRange } from '../../core/refusal.ts';
import type { Bearer } from '../../gatt/att/bearer.ts';
import { HeaderBytes, isUuidSize, LAST_HANDLE } from '../../gatt/att/pdus.ts';
import {
  discoverCharacteristics,
  discoverDescriptors,
  discoverServices,
  discoverServicesByUuid,
  findIncludedServices,
} from '../../gatt/client/discovery.ts';
import type { HandleRange, Procedure } from '../../gatt/client/procedure.ts';
import { readByUuid, readDescriptor, readMultiple, readValue } from '../../gatt/client/reading.ts';
import {
  executeWrite,
  prepareReliableWrite,
  prepareWrite,
  subscribe,
  write,
  type PreparedWrite,
} from '../../gatt/client/writing.ts';
import type { Firmware } from '../../system/firmware.ts';
import type { CommandOfClass } from '../declaration.ts';
import { GattClientConfigFlag, GattExecuteWriteFlag } from '../v2/messages/enums.ts';
import type { EventName, V2Api } from '../v2/messages/index.ts';
import type { CommonEvents, CommonHandlers } from './types.ts';

type Handlers = CommonHandlers<Exclude<CommandOfClass<V2Api, 'gatt'>, 'gatt_set_max_mtu'>>;
type ClientEvent = Exclude<Extract<EventName, `gatt_${string}`>, `gatt_server_${string}`>;

/** The most at which any value that arrives still fits in one event to the host. */
export const LARGEST_MTU = 250;

/** The handler of a command that does nothing but start a procedure. */
export function procedureHandler<Params extends { readonly connection: number }>(
  procedure: (params: Params, bearer: Bearer) => Procedure,
): (firmware: Firmware, params: Params) => void {
  return ({ gatt }, params) => {
    const client = gatt.client(params.connection);
    client.start(procedure(params, client.bearer));
  };
}

function prepareWriteHandler(
  procedure: (piece: PreparedWrite) => Procedure,
): Handlers['gatt_prepare_characteristic_value_write'] {
  return ({ gatt }, { connection, characteristic, offset, value }) => {
    const client = gatt.client(connection);
    const sent = value.subarray(0, client.bearer.mtu - HeaderBytes.prepareWrite);
    client.start(procedure({ handle: characteristic, offset, value: sent }));
    return { sent_len: sent.length };
  };
}

export function readMultipleHandler(
  procedure: (bearer: Bearer, handles: Buffer) => Procedure,
): Handlers['gatt_read_multiple_characteristic_values'] {
  return ({ gatt }, { connection, characteristic_list: handles }) => {
    const client = gatt.client(connection);
    const count = handles.length / 2;
    const maxCount = Math.floor((client.prospectiveMtu - HeaderBytes.read) / 2);
    if (!Number.isInteger(count) || count < 1 || count > maxCount) {
      throw new Refusal(
        'invalid-parameter',
        `characteristic_list is ${handles.length} bytes long, but must hold from 1 to ${maxCount} handles of 2 bytes`,
      );
    }
    client.start(procedure(client.bearer, handles));
  };
}

/** A service's handle holds its first attribute handle in the upper half, and its last in the lower. */
function rangeOfService(service: number): HandleRange {
  return { start: service >>> 16, end: service & LAST_HANDLE };
}

export function requireUuid(uuid: Buffer): Uuid {
  if (isUuidSize(uuid.length)) return uuid;
  throw new Refusal('invalid-parameter', `uuid is ${uuid.length} bytes long, but must be 2 or 16`);
}

export const gattClientHandlers: Handlers = {
  gatt_discover_primary_services: procedureHandler((_params, bearer) => discoverServices(bearer)),
  gatt_discover_primary_services_by_uuid: procedureHandler(({ uuid }, bearer) =>
    discoverServicesByUuid(bearer, requireUuid(uuid)),
  ),
  gatt_find_included_services: procedureHandler(({ service }, bearer) =>
    findIncludedServices(bearer, rangeOfService(service)),
  ),
  gatt_discover_characteristics: procedureHandler(({ service }, bearer) =>
    discoverCharacteristics(bearer, rangeOfService(service)),
  ),
  gatt_discover_characteristics_by_uuid: procedureHandler(({ service, uuid }, bearer) =>
    discoverCharacteristics(bearer, rangeOfService(service), requireUuid(uuid)),
  ),
  gatt_discover_descriptors: procedureHandler(({ characteristic }, bearer) =>
    discoverDescriptors(bearer, characteristic),
  ),

  gatt_read_characteristic_value: procedureHandler(({ characteristic }, bearer) =>
    readValue(bearer, characteristic),
  ),
  gatt_read_characteristic_value_from_offset: procedureHandler(({ characteristic, offset, maxlen }, bearer) =>
    readValue(bearer, characteristic, offset, maxlen === 0 ? Infinity : maxlen),
  ),
  gatt_read_characteristic_value_by_uuid: procedureHandler(({ service, uuid }, bearer) =>
    readByUuid(bearer, rangeOfService(service), requireUuid(uuid)),
  ),
  gatt_read_descriptor_value: procedureHandler(({ descriptor }, bearer) =>
    readDescriptor(bearer, descriptor),
  ),
  gatt_read_multiple_characteristic_values: readMultipleHandler(readMultiple),

  gatt_write_characteristic_value: procedureHandler(({ characteristic, value }, bearer) =>
    write(bearer, characteristic, value),
  ),
  gatt_write_descriptor_value: procedureHandler(({ descriptor, value }, bearer) =>
    write(bearer, descriptor, value),
  ),
  gatt_write_characteristic_value_without_response: ({ gatt }, { connection, characteristic, value }) => ({
    sent_len: gatt.client(connection).writeWithoutResponse(characteristic, value),
  }),
  gatt_prepare_characteristic_value_write: prepareWriteHandler(prepareWrite),
  gatt_prepare_characteristic_value_reliable_write: prepareWriteHandler(prepareReliableWrite),
  gatt_execute_characteristic_value_write: procedureHandler(({ flags }) => {
    requireRange('flags', flags, GattExecuteWriteFlag.cancel, GattExecuteWriteFlag.commit);
    return executeWrite(flags);
  }),

  gatt_set_characteristic_notification: procedureHandler(({ characteristic, flags }) => {
    const { disable, notification, indication } = GattClientConfigFlag;
    requireRange('flags', flags, disable, notification | indication);
    return subscribe(characteristic, flags);
  }),
  gatt_send_characteristic_confirmation: ({ gatt }, { connection }) => gatt.client(connection).confirm(),
};

export const gattClientEvents: CommonEvents<ClientEvent> = {
  mtuExchanged: (output, { connection, mtu }) => output.emit('gatt_mtu_exchanged', { connection, mtu }),

  serviceFound: (output, { connection, start, end, uuid }) =>
    output.emit('gatt_service', { connection, service: ((start << 16) | end) >>> 0, uuid }),
  characteristicFound: (output, { connection, valueHandle, properties, uuid }) =>
    output.emit('gatt_characteristic', { connection, characteristic: valueHandle, properties, uuid }),
  descriptorFound: (output, { connection, handle, uuid }) =>
    output.emit('gatt_descriptor', { connection, descriptor: handle, uuid }),

  valueReceived: (output, { connection, handle, opcode, offset, value }) =>
    output.emit('gatt_characteristic_value', {
      connection,
      characteristic: handle,
      att_opcode: opcode,
      offset,
      value,
    }),
  descriptorValueReceived: (output, { connection, handle, offset, value }) =>
    output.emit('gatt_descriptor_value', { connection, descriptor: handle, offset, value }),

  procedureCompleted: (output, { connection, cause }, why) =>
    output.emit('gatt_procedure_completed', { connection, result: output.result(cause) }, why),
};
