/** Reading values and descriptors (Core Vol 3, Part G, 4.8 and 4.12). */
import type { Uuid } from '../../../gatt-db/uuid.ts';
import type { Bearer } from '../att/bearer.ts';
import { NO_ATTRIBUTE } from '../att/error.ts';
import { HeaderBytes, MAX_VALUE_BYTES, opcodeOf, TUPLE_LENGTH_BYTES, type Pdu } from '../att/pdus.ts';
import {
  ask,
  askForMore,
  entriesOf,
  ProcedureFailure,
  requireWithin,
  type HandleRange,
  type Procedure,
} from './procedure.ts';

/** The part of a value from `offset` up to `endOffset`, which is not included. */
interface Span {
  readonly handle: number;
  readonly offset: number;
  readonly endOffset: number;
}

/** What one PDU brought of a value. */
interface Piece {
  readonly handle: number;
  readonly offset: number;
  readonly value: Buffer;
}

type Report = (bearer: Bearer, source: Pdu, piece: Piece) => void;

function reporting(fact: 'valueReceived' | 'descriptorValueReceived'): Report {
  return ({ reporter, connection }, source, { handle, offset, value }) =>
    reporter.report(fact, { connection: connection.handle, handle, opcode: opcodeOf(source), offset, value });
}

export const reportValue = reporting('valueReceived');
const reportDescriptorValue = reporting('descriptorValueReceived');

export function readValue(bearer: Bearer, handle: number, offset = 0, maxBytes = Infinity): Procedure {
  return read(bearer, { handle, offset, endOffset: offset + maxBytes }, reportValue);
}

export function readDescriptor(bearer: Bearer, handle: number): Procedure {
  return read(bearer, { handle, offset: 0, endOffset: Infinity }, reportDescriptorValue);
}

export function* readByUuid(bearer: Bearer, range: HandleRange, type: Uuid): Procedure {
  const fullBytes = bearer.mtu - HeaderBytes.readByType;
  const response = yield* ask({ name: 'read_by_type_request', ...range, type });
  for (const entry of entriesOf(response.list, response.entryBytes)) {
    const handle = entry.readUInt16LE();
    const value = entry.subarray(2);
    requireWithin(handle, range);
    reportValue(bearer, response, { handle, offset: 0, value });
    if (value.length >= fullBytes) {
      yield* readRest(bearer, { handle, offset: value.length, endOffset: Infinity }, reportValue);
    }
  }
}

export function* readMultiple(bearer: Bearer, handles: Buffer): Procedure {
  requireListFit(bearer, handles);
  const response = yield* ask({ name: 'read_multiple_request', handles });
  reportValue(bearer, response, { handle: NO_ATTRIBUTE, offset: 0, value: response.value });
}

/** Like the chip, it names no handle, and drops a last value that the MTU has cut short. */
export function* readMultipleVariable(bearer: Bearer, handles: Buffer): Procedure {
  requireListFit(bearer, handles);
  const response = yield* ask({ name: 'read_multiple_variable_request', handles });
  let rest = response.tuples;
  while (rest.length >= TUPLE_LENGTH_BYTES) {
    const end = TUPLE_LENGTH_BYTES + rest.readUInt16LE();
    if (end > rest.length) return;
    reportValue(bearer, response, {
      handle: NO_ATTRIBUTE,
      offset: 0,
      value: rest.subarray(TUPLE_LENGTH_BYTES, end),
    });
    rest = rest.subarray(end);
  }
}

function requireListFit(bearer: Bearer, handles: Buffer): void {
  if (HeaderBytes.read + handles.length > bearer.mtu) {
    throw new ProcedureFailure(
      'invalid-parameter',
      `the ${handles.length} bytes of characteristic_list do not fit in the MTU of ${bearer.mtu} that the peer chose`,
    );
  }
}

function* read(bearer: Bearer, span: Span, report: Report): Procedure {
  const { handle, offset, endOffset } = span;
  const fullBytes = bearer.mtu - HeaderBytes.read;
  const response = yield* offset === 0
    ? ask({ name: 'read_request', handle })
    : ask({ name: 'read_blob_request', handle, offset });
  const { value } = response;
  report(bearer, response, { handle, offset, value: value.subarray(0, endOffset - offset) });
  if (value.length >= fullBytes) yield* readRest(bearer, { ...span, offset: offset + value.length }, report);
}

/** Reads on after a piece that filled its PDU, though the value may have ended just there. */
function* readRest(bearer: Bearer, { handle, offset, endOffset }: Span, report: Report): Procedure {
  while (offset < Math.min(endOffset, MAX_VALUE_BYTES)) {
    const fullBytes = bearer.mtu - HeaderBytes.read;
    const request = { name: 'read_blob_request', handle, offset } as const;
    const response = yield* askForMore(request, ['attribute_not_long', 'invalid_offset']);
    if (!response || response.value.length === 0) return;
    const { value } = response;
    report(bearer, response, { handle, offset, value: value.subarray(0, endOffset - offset) });
    if (value.length < fullBytes) return;
    offset += value.length;
  }
}
