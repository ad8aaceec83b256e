/** Finding services, characteristics and descriptors (Core Vol 3, Part G, 4.4 to 4.7). */
import { isDeclarationType, sameUuid, Uuids, type Uuid } from '../../../gatt-db/uuid.ts';
import type { Bearer } from '../att/bearer.ts';
import { FIRST_HANDLE, isUuidSize, LAST_HANDLE, UuidFormat, type Pdu } from '../att/pdus.ts';
import {
  ask,
  askForMore,
  entriesOf,
  invalidReply,
  requireWithin,
  type HandleRange,
  type Procedure,
} from './procedure.ts';

type SearchRequest = Pdu<
  | 'find_information_request'
  | 'find_by_type_value_request'
  | 'read_by_type_request'
  | 'read_by_group_type_request'
>;

interface Descriptor {
  readonly handle: number;
  readonly uuid: Uuid;
}

const WHOLE_DATABASE: HandleRange = { start: FIRST_HANDLE, end: LAST_HANDLE };
const HANDLE_BYTES = 2;
const RANGE_BYTES = 4;
const INFORMATION_BYTES: Readonly<Record<number, number>> = {
  [UuidFormat.short]: HANDLE_BYTES + 2,
  [UuidFormat.long]: HANDLE_BYTES + 16,
};
/** A characteristic's entry: its declaration's handle, the properties, the value's handle, the UUID. */
const CharacteristicOffset = { properties: 2, valueHandle: 3, uuid: 5 } as const;

export function* discoverServices(bearer: Bearer): Procedure {
  const type = Uuids.primaryService;
  yield* search({ name: 'read_by_group_type_request', ...WHOLE_DATABASE, type }, (entry) => {
    const uuid = uuidAt(entry, RANGE_BYTES);
    return reportService(bearer, entry, uuid);
  });
}

export function* discoverServicesByUuid(bearer: Bearer, uuid: Uuid): Procedure {
  const type = Uuids.primaryService.readUInt16LE();
  yield* search({ name: 'find_by_type_value_request', ...WHOLE_DATABASE, type, value: uuid }, (entry) =>
    reportService(bearer, entry, uuid),
  );
}

export function* findIncludedServices(bearer: Bearer, range: HandleRange): Procedure {
  const includes: Buffer[] = [];
  yield* search({ name: 'read_by_type_request', ...range, type: Uuids.include }, (entry) => {
    includes.push(entry.subarray(HANDLE_BYTES));
    return entry.readUInt16LE();
  });
  for (const include of includes) {
    if (include.length === RANGE_BYTES) {
      // An include has no room for a 128-bit UUID, so the service's own declaration is read.
      const { value } = yield* ask({ name: 'read_request', handle: include.readUInt16LE() });
      reportService(bearer, include, uuidAt(value, 0));
    } else {
      reportService(bearer, include, uuidAt(include, RANGE_BYTES));
    }
  }
}

/** Reports all of a service's characteristics, or those with the UUID `wanted`. */
export function* discoverCharacteristics(bearer: Bearer, range: HandleRange, wanted?: Uuid): Procedure {
  yield* search({ name: 'read_by_type_request', ...range, type: Uuids.characteristic }, (entry) => {
    const uuid = uuidAt(entry, CharacteristicOffset.uuid);
    if (!wanted || sameUuid(uuid, wanted)) {
      bearer.reporter.report('characteristicFound', {
        connection: bearer.connection.handle,
        valueHandle: entry.readUInt16LE(CharacteristicOffset.valueHandle),
        properties: entry.readUInt8(CharacteristicOffset.properties),
        uuid,
      });
    }
    return entry.readUInt16LE();
  });
}

export function* discoverDescriptors(
  { reporter, connection }: Bearer,
  characteristic: number,
  end = LAST_HANDLE,
): Procedure {
  yield* findDescriptor({ start: characteristic + 1, end }, ({ handle, uuid }) => {
    reporter.report('descriptorFound', { connection: connection.handle, handle, uuid });
    return false;
  });
}

/**
 * Gives the handle of the first descriptor in a range that `matches`. The host need not know where the
 * characteristic ends, so the search stops at the next declaration.
 */
export function* findDescriptor(
  range: HandleRange,
  matches: (descriptor: Descriptor) => boolean,
): Procedure<number | undefined> {
  if (range.start > range.end) return undefined;
  let found: number | undefined;
  yield* search({ name: 'find_information_request', ...range }, (entry) => {
    const descriptor = { handle: entry.readUInt16LE(), uuid: uuidAt(entry, HANDLE_BYTES) };
    if (isDeclarationType(descriptor.uuid)) return undefined;
    if (!matches(descriptor)) return descriptor.handle;
    found = descriptor.handle;
    return undefined;
  });
  return found;
}

/**
 * Repeats a request over what is left of its range. `visit` gets each entry, and returns the last handle that
 * it covers, or undefined to stop. Handles must rise, so no server can keep the search going for ever.
 */
function* search(request: SearchRequest, visit: (entry: Buffer) => number | undefined): Procedure {
  const { end } = request;
  let { start } = request;
  do {
    const response = yield* askForMore({ ...request, start }, ['attribute_not_found']);
    if (!response) return;
    for (const entry of entriesOf(response.list, entryBytesOf(response))) {
      requireWithin(entry.readUInt16LE(), { start, end });
      const last = visit(entry);
      if (last === undefined) return;
      start = last + 1;
    }
  } while (start <= end);
}

function entryBytesOf(response: Extract<Pdu, { list: Buffer }>): number {
  if ('entryBytes' in response) return response.entryBytes;
  if (!('format' in response)) return RANGE_BYTES;
  const entryBytes = INFORMATION_BYTES[response.format];
  if (entryBytes === undefined) throw invalidReply(`${response.format} is no format of UUID`);
  return entryBytes;
}

/** `range` starts with the service's first and last handles. Returns the last. */
function reportService({ reporter, connection }: Bearer, range: Buffer, uuid: Uuid): number {
  const first = range.readUInt16LE();
  const last = range.readUInt16LE(HANDLE_BYTES);
  if (last < first) throw invalidReply(`the service at handle ${first} ends before it starts, at ${last}`);
  reporter.report('serviceFound', { connection: connection.handle, start: first, end: last, uuid });
  return last;
}

function uuidAt(bytes: Buffer, offset: number): Uuid {
  const uuid = bytes.subarray(offset);
  if (!isUuidSize(uuid.length)) throw invalidReply(`it holds a UUID of ${uuid.length} bytes`);
  return uuid;
}
