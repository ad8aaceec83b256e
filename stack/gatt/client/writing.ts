/** Writing values and descriptors (Core Vol 3, Part G, 4.9 and 4.12). */
import { sameUuid, Uuids } from '../../../gatt-db/uuid.ts';
import { uint16 } from '../../../radio/base/bytes.ts';
import { attCause } from '../../facts/cause.ts';
import type { Bearer } from '../att/bearer.ts';
import { AttErrorCode } from '../att/error.ts';
import { ExecuteWrite, HeaderBytes, LAST_HANDLE } from '../att/pdus.ts';
import { findDescriptor } from './discovery.ts';
import { ask, ProcedureFailure, type Procedure } from './procedure.ts';

export interface PreparedWrite {
  readonly handle: number;
  readonly offset: number;
  readonly value: Buffer;
}

export function* write(bearer: Bearer, handle: number, value: Buffer): Procedure {
  if (value.length <= bearer.mtu - HeaderBytes.write) yield* ask({ name: 'write_request', handle, value });
  else yield* writeLong(bearer, handle, value);
}

export function* prepareWrite(piece: PreparedWrite): Procedure {
  yield* ask({ name: 'prepare_write_request', ...piece });
}

/** A wrong echo leaves the server's queue as it is, for the host to cancel. */
export function* prepareReliableWrite(piece: PreparedWrite): Procedure {
  const echo = yield* ask({ name: 'prepare_write_request', ...piece });
  if (echo.handle !== piece.handle || echo.offset !== piece.offset || !echo.value.equals(piece.value)) {
    throw new ProcedureFailure(
      'data-corrupted',
      `the peer queued ${describePiece(echo)}, but was sent ${describePiece(piece)}`,
    );
  }
}

export function* executeWrite(flags: number): Procedure {
  yield* ask({ name: 'execute_write_request', flags });
}

export function* subscribe(characteristic: number, flags: number): Procedure {
  const handle = yield* findDescriptor({ start: characteristic + 1, end: LAST_HANDLE }, ({ uuid }) =>
    sameUuid(uuid, Uuids.clientConfiguration),
  );
  if (handle === undefined) {
    throw new ProcedureFailure(
      attCause(AttErrorCode.attribute_not_found),
      `characteristic ${characteristic} has no client configuration descriptor, so it can neither notify nor indicate`,
    );
  }
  yield* ask({ name: 'write_request', handle, value: uint16(flags) });
}

function* writeLong(bearer: Bearer, handle: number, value: Buffer): Procedure {
  const pieceBytes = bearer.mtu - HeaderBytes.prepareWrite;
  let offset = 0;
  try {
    for (; offset < value.length; offset += pieceBytes) {
      yield* prepareWrite({ handle, offset, value: value.subarray(offset, offset + pieceBytes) });
    }
  } catch (failure) {
    // The pieces queued so far would be written by the next commit. The host gets the first failure, whatever the reply to this.
    if (offset > 0) yield { name: 'execute_write_request', flags: ExecuteWrite.cancel };
    throw failure;
  }
  yield* executeWrite(ExecuteWrite.commit);
}

function describePiece({ handle, offset, value }: PreparedWrite): string {
  return `[${value.toString('hex')}] for handle ${handle} at offset ${offset}`;
}
