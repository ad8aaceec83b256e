/** BGAPI's names and field values as a world file writes them, read in the dialect of the device that they are for. */
import { parseHexBytes } from '../../gatt-db/input/hex.ts';
import { suggestion } from '../../gatt-db/input/suggestion.ts';
import { parseUuid, sameUuid } from '../../gatt-db/uuid.ts';
import { hex, NO_BYTES } from '../../radio/base/bytes.ts';
import type { FieldType } from '../../stack/bgapi/declaration.ts';
import type { Tables } from '../../stack/bgapi/dialect.ts';
import { withoutCPrefix } from '../../stack/bgapi/message-table.ts';
import type { AnyParams, Message, MessageType } from '../../stack/bgapi/messages.ts';
import { describeFieldType, holdsBytes, toFieldValue } from '../../stack/bgapi/params.ts';
import { dialectOf, SAMPLE_APIS } from '../../stack/dialects.ts';

export type WrittenFields = Readonly<Record<string, number | string>>;

type Value = AnyParams[string];

export const ADDRESS_PATTERN = /^[0-9a-fA-F]{2}([:-]?[0-9a-fA-F]{2}){5}$/;
/** The high bytes of the 16-bit UUIDs that the Bluetooth SIG has assigned. */
const ASSIGNED_UUID_BLOCKS = [0x18, 0x27, 0x28, 0x29, 0x2a, 0x2b, 0x2c, 0xfc, 0xfd, 0xfe];

/** An address that fits `ADDRESS_PATTERN`, in lower case and with colons. */
export function canonicalAddress(written: string): string {
  return written
    .toLowerCase()
    .replace(/[:-]/g, '')
    .replace(/..(?!$)/g, '$&:');
}

/** Reads hex that has been validated. */
export function bytesOf(text: string): Buffer {
  return parseHexBytes(text) ?? NO_BYTES;
}

function unknown(dialect: Tables, hint: string, isIn: (other: Tables) => boolean): string {
  const api = SAMPLE_APIS.find((each) => isIn(dialectOf(each)));
  if (api === undefined) return `is not known${hint}`;
  return `is not in ${dialect.messages.title}, which the device speaks, but in the api ${api}${hint}`;
}

export function nameProblem(dialect: Tables, kind: Message['kind'], written: string): string | undefined {
  const name = dialect.messages.resolve(kind, written);
  if (name === undefined) {
    const hint = suggestion(withoutCPrefix(written), dialect.messages.namesOf(kind));
    return unknown(dialect, hint, ({ messages }) => messages.resolve(kind, written) !== undefined);
  }
  return kind === 'response' && !dialect.messages.getsResponse(name)
    ? 'is a command that gets no response'
    : undefined;
}

/** Reads a name that has no problem. */
export function messageType<Kind extends Message['kind']>(
  dialect: Tables,
  kind: Kind,
  written: string,
): { kind: Kind; name: string } {
  return { kind, name: dialect.messages.resolve(kind, written) ?? written };
}

/** A name is compared with those that are written the same way, or a name from C would be nearest to another code's. */
export function resultSuggestion({ results }: Tables, written: string): string {
  const prefixOf = (name: string): string | undefined =>
    /^(bg_err|sl_status|gecko)_/i.exec(name)?.[1]?.toLowerCase();
  const alike = [...results.spellings.keys()].filter((name) => prefixOf(name) === prefixOf(written));
  return suggestion(written, alike.length > 0 ? alike : Object.keys(results.codes));
}

function resultTextProblem(dialect: Tables, written: string): string | undefined {
  const { results } = dialect;
  const code = results.parse(written);
  const decimal = /^\d+$/.test(written) ? Number(written) : undefined;
  if (code === undefined) {
    if (decimal !== undefined) return `is text; write the number ${decimal}`;
    return unknown(
      dialect,
      resultSuggestion(dialect, written),
      (other) => other.results.parse(written) !== undefined,
    );
  }
  const isMisread = decimal !== undefined && !results.nameOf(code) && results.nameOf(decimal) !== undefined;
  return isMisread
    ? `is hex, by its leading zero, and no result; for ${results.describe(decimal)} write ${decimal}`
    : undefined;
}

export function resultProblem(dialect: Tables, written: number | string): string | undefined {
  if (typeof written === 'string') return resultTextProblem(dialect, written);
  const { results } = dialect;
  // Logs print sl_bt's 0x1013 as 1013, which has no leading zero to show that it is hex.
  const asHex = parseInt(String(written), 16);
  const isMisread =
    asHex >= 0x1000 && results.nameOf(asHex) !== undefined && results.nameOf(written) === undefined;
  return isMisread
    ? `is decimal, and no result; for ${results.describe(asHex)} write ${hex(asHex, 4)}`
    : undefined;
}

/** Reads a result that has no problem. */
export function resultCode({ results }: Tables, written: number | string): number {
  return typeof written === 'number' ? written : (results.parse(written) ?? 0);
}

function isUuidField(field: string, type: FieldType): boolean {
  return holdsBytes(type) && (field === 'uuid' || field === 'type');
}

/**
 * `180f` may be a UUID as people write it, or its bytes in wire order. Gives each reading, the likelier first: the
 * one that is an assigned UUID, or else the bytes.
 */
function uuidReadings(written: string): Buffer[] {
  const [uuid, bytes] = [parseUuid(written), parseHexBytes(written)];
  if (!uuid) return bytes ? [bytes] : [];
  if (!bytes || /^0x|^\w{8}-/i.test(written)) return [uuid];
  if (written.includes('-')) return [bytes];
  const isAssigned = (each: Buffer): boolean =>
    each.length === 2 && ASSIGNED_UUID_BLOCKS.includes(each.readUInt8(1));
  return isAssigned(uuid) && !isAssigned(bytes) ? [uuid, bytes] : [bytes, uuid];
}

function textReadings({ results }: Tables, field: string, type: FieldType, written: string): unknown[] {
  if (type === 'errorcode') return [results.parse(written)];
  if (isUuidField(field, type)) return uuidReadings(written);
  if (holdsBytes(type)) return [parseHexBytes(written)];
  if (type === 'bd_addr') return ADDRESS_PATTERN.test(written) ? [canonicalAddress(written)] : [];
  // JSON has no hex numbers.
  return /^(0x[0-9a-f]+|-?\d+)$/i.test(written) ? [Number(written)] : [];
}

/** What a written value can mean for a field; nothing, if it does not fit. */
function readings(dialect: Tables, field: string, type: FieldType, written: number | string): Value[] {
  const values = typeof written === 'string' ? textReadings(dialect, field, type, written) : [written];
  return values.map((value) => toFieldValue(type, value)).filter((value) => value !== undefined);
}

/** For each written field that the message cannot hold, its name and what is wrong. */
export function* fieldProblems(
  dialect: Tables,
  message: MessageType,
  written: WrittenFields = {},
): Generator<[field: string, problem: string]> {
  const fields = dialect.messages.fieldsOf(message);
  for (const [field, value] of Object.entries(written)) {
    const type = Object.hasOwn(fields, field) ? fields[field] : undefined;
    const wrongResult = type === 'errorcode' && resultProblem(dialect, value);
    if (!type) yield [field, `no such field${suggestion(field, Object.keys(fields))}`];
    else if (wrongResult) yield [field, wrongResult.replace(/^is not known/, 'must be a result')];
    else if (readings(dialect, field, type, value).length === 0) {
      const looksLikeUuid = !holdsBytes(type) && typeof value === 'string' && parseUuid(value) !== undefined;
      const form = isUuidField(field, type)
        ? ', or a UUID'
        : looksLikeUuid
          ? '; this field holds no UUID, and hex needs its 0x'
          : '';
      yield [field, `must be ${describeFieldType(type)}${holdsBytes(type) ? ' in hex' : ''}${form}`];
    }
  }
}

function readAll(
  dialect: Tables,
  message: MessageType,
  written: WrittenFields,
): { field: string; isUuid: boolean; values: Value[] }[] {
  return Object.entries(dialect.messages.fieldsOf(message)).flatMap(([field, type]) => {
    const value = written[field];
    return value === undefined
      ? []
      : [{ field, isUuid: isUuidField(field, type), values: readings(dialect, field, type, value) }];
  });
}

/** The values of those written fields that have no problem. */
export function readFields(dialect: Tables, message: MessageType, written: WrittenFields = {}): AnyParams {
  return Object.fromEntries(
    readAll(dialect, message, written).flatMap(({ field, values: [value] }) =>
      value === undefined ? [] : [[field, value]],
    ),
  );
}

/** A test of whether a message has the written values. Where a value has two readings, either will do. */
export function fieldMatcher(
  dialect: Tables,
  message: MessageType,
  written: WrittenFields = {},
): (params: AnyParams) => boolean {
  const wanted = readAll(dialect, message, written);
  const same = (a: Value | undefined, b: Value, isUuid: boolean): boolean => {
    if (typeof a !== 'object' || typeof b !== 'object') return a === b;
    return isUuid ? sameUuid(a, b) : a.equals(b);
  };
  return (params) =>
    wanted.every(({ field, isUuid, values }) => values.some((value) => same(params[field], value, isUuid)));
}

/** The messages that an entry of a world file names. A valid expectation names exactly one. */
export function subjectsOf(entry: Partial<Record<MessageType['kind'], string | undefined>>): MessageType[] {
  return (['command', 'response', 'event'] as const).flatMap((kind) => {
    const name = entry[kind];
    return name === undefined ? [] : [{ kind, name }];
  });
}
