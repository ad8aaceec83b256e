/** The requests that search a range of handles (Core Vol 3, Part F, 3.4.3, 3.4.4.1 and 3.4.4.9). */
import type { Attribute } from '../../../gatt-db/table.ts';
import { formatUuid, sameUuid, uuid16, Uuids } from '../../../gatt-db/uuid.ts';
import { pack, uint16 } from '../../../radio/base/bytes.ts';
import { AttError } from '../att/error.ts';
import { FIRST_HANDLE, HeaderBytes, LAST_HANDLE, UuidFormat, type Pdu } from '../att/pdus.ts';
import type { Access } from './access.ts';

type Search = Extract<Pdu, { start: number }>;
type Matches = readonly [Attribute, ...Attribute[]];

/** What goes before a response's list: the opcode, and in all but one the size of the entries. */
const ListHeaderBytes = { plain: 1, sized: 2 } as const;

export function findInformation(access: Access, request: Pdu<'find_information_request'>, mtu: number): Pdu {
  const matches = search(access, request, () => true);
  const { list } = listOf(matches, mtu - ListHeaderBytes.sized, ({ handle, type }) =>
    pack(uint16(handle), type),
  );
  const format = matches[0].type.length === 2 ? UuidFormat.short : UuidFormat.long;
  return { name: 'find_information_response', format, list };
}

/** A value that the client could not read never matches, or guessing would reveal it. */
export function findByTypeValue(
  access: Access,
  request: Pdu<'find_by_type_value_request'>,
  mtu: number,
): Pdu {
  const type = uuid16(request.type);
  const matches = search(
    access,
    request,
    (each) =>
      sameUuid(each.type, type) &&
      isReadableAtOnce(access, each) &&
      access.valueOf(each).equals(request.value),
  );
  const { list } = listOf(matches, mtu - ListHeaderBytes.plain, (each) => groupOf(access, each));
  return { name: 'find_by_type_value_response', list };
}

export function readByGroupType(
  access: Access,
  request: Pdu<'read_by_group_type_request'>,
  mtu: number,
): Pdu {
  const { type, start } = request;
  requireValidRange(request);
  if (!sameUuid(type, Uuids.primaryService) && !sameUuid(type, Uuids.secondaryService)) {
    throw new AttError('unsupported_group_type', start, `type ${formatUuid(type)} is no kind of service`);
  }
  const matches = search(access, request, (each) => sameUuid(each.type, type));
  const entryOf = (service: Attribute): Buffer => pack(groupOf(access, service), access.read(service));
  return { name: 'read_by_group_type_response', ...listOf(matches, mtu - ListHeaderBytes.sized, entryOf) };
}

/** The attributes that a Read By Type Request finds. The client may read the first. */
export function findByType(access: Access, request: Pdu<'read_by_type_request'>): Matches {
  const matches = search(access, request, (each) => sameUuid(each.type, request.type));
  access.require(matches[0].handle, 'read');
  return matches;
}

/** Lists the values up to the first that cannot be read at once. */
export function readByType(access: Access, matches: Matches, mtu: number): Pdu {
  const entryOf = (each: Attribute): Buffer | undefined =>
    isReadableAtOnce(access, each)
      ? pack(uint16(each.handle), access.read(each).subarray(0, mtu - HeaderBytes.readByType))
      : undefined;
  return { name: 'read_by_type_response', ...listOf(matches, mtu - ListHeaderBytes.sized, entryOf) };
}

function requireValidRange({ start, end }: Search): void {
  if (start >= FIRST_HANDLE && start <= end) return;
  throw new AttError('invalid_handle', start, `${start} to ${end} is no range of handles`);
}

function search(access: Access, request: Search, matches: (attribute: Attribute) => boolean): Matches {
  requireValidRange(request);
  const { database } = access.local;
  const found = database.table.attributes
    .slice(request.start - FIRST_HANDLE, request.end)
    .filter((each) => each.discoverable && database.isVisible(each) && matches(each));
  if (!isSome(found)) throw new AttError('attribute_not_found', request.start, 'no attribute matches');
  return found;
}

function isSome(found: readonly Attribute[]): found is Matches {
  return found.length > 0;
}

function isReadableAtOnce(access: Access, attribute: Attribute): boolean {
  return attribute.storage !== 'user' && !access.denial(attribute, 'read');
}

/** An attribute's handle and the end of its group. Like the chip, the last service runs to the last possible handle. */
function groupOf({ local: { database } }: Access, { kind, handle, endHandle }: Attribute): Buffer {
  const isLastService =
    kind === 'service' &&
    !database.table.attributes.slice(endHandle).some((each) => database.isVisible(each));
  return pack(uint16(handle), uint16(isLastService ? LAST_HANDLE : endHandle));
}

/** Joins entries for as long as they have the size of the first, and fit. */
function listOf(
  matches: Matches,
  roomBytes: number,
  entryOf: (attribute: Attribute) => Buffer | undefined,
): { entryBytes: number; list: Buffer } {
  const entries: Buffer[] = [];
  let entryBytes = 0;
  for (const attribute of matches) {
    const entry = entryOf(attribute);
    if (!entry) break;
    entryBytes ||= entry.length;
    if (entry.length !== entryBytes || (entries.length + 1) * entryBytes > roomBytes) break;
    entries.push(entry);
  }
  return { entryBytes, list: Buffer.concat(entries) };
}
