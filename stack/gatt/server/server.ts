/**
 * The ATT server of one connection (Core Vol 3, Part F, 3.4). Each request gets one response or one error: at
 * once, or for a value of type user when the host has answered. A command gets neither.
 */
import { sameUuid, Uuids } from '../../../gatt-db/uuid.ts';
import { NO_BYTES, pack, uint16 } from '../../../radio/base/bytes.ts';
import type { GattBehavior } from '../../core/behavior.ts';
import type { Bearer } from '../att/bearer.ts';
import { AttError, AttErrorCode, NO_ATTRIBUTE } from '../att/error.ts';
import {
  describePdu,
  FIRST_HANDLE,
  HeaderBytes,
  isCommand,
  LAST_HANDLE,
  opcodeOf,
  splitList,
  TUPLE_LENGTH_BYTES,
  type Pdu,
  type Undecodable,
} from '../att/pdus.ts';
import { Access } from './access.ts';
import type { BondedClients } from './bonded-clients.ts';
import { ClientState } from './client-state.ts';
import { describeAttribute, type LocalDatabase } from './local-database.ts';
import { Notifier } from './notifier.ts';
import { PrepareQueue } from './prepare-queue.ts';
import { findByType, findByTypeValue, findInformation, readByGroupType, readByType } from './searches.ts';
import { UserRequests } from './user-requests.ts';

const CONFIRMATION = opcodeOf({ name: 'handle_value_confirmation' });
const MAX_HELD_PDUS = 32;

export class Server {
  readonly bearer: Bearer;
  readonly notifier: Notifier;
  readonly userRequests: UserRequests;
  readonly client: ClientState;
  readonly #access: Access;
  readonly #queue: PrepareQueue;
  /** What the client sent while its bond, which decides what it may do, was still with the host. */
  readonly #held: (Pdu | Undecodable)[] = [];

  constructor(bearer: Bearer, local: LocalDatabase, bondedClients: BondedClients, behavior: GattBehavior) {
    this.bearer = bearer;
    this.client = new ClientState(bearer.connection, bondedClients, local.serviceChanged);
    this.#access = new Access(bearer, local, this.client);
    this.notifier = new Notifier(bearer, local, this.client);
    this.userRequests = new UserRequests(bearer);
    this.#queue = new PrepareQueue(
      bearer,
      this.#access,
      behavior.forwardsQueuedWrites ? this.userRequests : undefined,
    );
    bearer.connection.on('secured', () => {
      for (const pdu of this.#held.splice(0)) this.receive(pdu);
    });
  }

  receive(pdu: Pdu | Undecodable): void {
    if (this.client.loading) {
      if (this.#held.length < MAX_HELD_PDUS) this.#held.push(pdu);
      else this.bearer.explain(`ignored ${describe(pdu)}: the host has yet to supply the bonding data`);
      return;
    }
    const opcode = 'why' in pdu ? pdu.opcode : opcodeOf(pdu);
    const isRequest = !isCommand(opcode) && opcode !== CONFIRMATION;
    if (isRequest && this.userRequests.waiting) {
      this.bearer.explain(`ignored ${describe(pdu)}: the request before it still waits for the host`);
      return;
    }
    try {
      if (isRequest) this.client.requestReceived();
      const response = this.#serve(pdu);
      if (response) this.bearer.send(response);
    } catch (error) {
      if (!(error instanceof AttError)) throw error;
      const { handle, code, cause, message } = error;
      if (isRequest) this.bearer.send({ name: 'error_response', request: opcode, handle, error: code });
      // Every discovery ends by finding nothing more.
      if (code === AttErrorCode.attribute_not_found) return;
      const outcome = isRequest
        ? `refused ${describe(pdu)} with ${this.bearer.reporter.terms.describe(cause)}`
        : `ignored ${describe(pdu)}`;
      this.bearer.explain(`${outcome}: ${message}`);
    }
  }

  /** Returns the response, unless it is already sent or left to the host. */
  #serve(pdu: Pdu | Undecodable): Pdu | undefined {
    if ('why' in pdu) {
      throw new AttError(
        pdu.name === 'unknown' ? 'request_not_supported' : 'invalid_pdu',
        NO_ATTRIBUTE,
        pdu.why,
      );
    }
    if (!this.client.changeAware) this.#requireNoCachedHandle(pdu);
    const { mtu } = this.bearer;
    switch (pdu.name) {
      case 'exchange_mtu_request':
        this.bearer.send({ name: 'exchange_mtu_response', mtu: this.bearer.maxMtu });
        this.bearer.settleMtu(pdu.mtu);
        return undefined;
      case 'find_information_request':
        return findInformation(this.#access, pdu, mtu);
      case 'find_by_type_value_request':
        return findByTypeValue(this.#access, pdu, mtu);
      case 'read_by_group_type_request':
        return readByGroupType(this.#access, pdu, mtu);
      case 'read_by_type_request':
        return this.#readByType(pdu);
      case 'read_request':
      case 'read_blob_request':
        return this.#read(pdu);
      case 'read_multiple_request':
        return { name: 'read_multiple_response', value: this.#onePdu(Buffer.concat(this.#valuesOf(pdu))) };
      case 'read_multiple_variable_request':
        return this.#readMultipleVariable(pdu);
      case 'write_request':
      case 'write_command':
        this.#write(pdu);
        return undefined;
      case 'prepare_write_request':
        return this.#queue.prepare(pdu);
      case 'execute_write_request':
        return this.#queue.execute(pdu);
      case 'handle_value_confirmation':
        this.notifier.confirmed();
        return undefined;
    }
  }

  /** A change-unaware client may discover and read the hash, but not use a handle (Core Vol 3, Part G, 2.5.2.1). */
  #requireNoCachedHandle(pdu: Pdu): void {
    const handle = cachedHandleIn(pdu);
    if (handle === undefined) return;
    if (pdu.name !== 'write_command') this.client.warnOfChange();
    throw new AttError(
      'database_out_of_sync',
      handle,
      'the database has changed since the client cached its handles',
    );
  }

  #read(request: Pdu<'read_request' | 'read_blob_request'>): Pdu | undefined {
    const attribute = this.#access.require(request.handle, 'read');
    if (attribute.storage === 'user') {
      this.userRequests.askToRead(request, attribute);
      return undefined;
    }
    const isBlob = request.name === 'read_blob_request';
    const value = this.#onePdu(this.#access.read(attribute, isBlob ? request.offset : 0));
    return { name: isBlob ? 'read_blob_response' : 'read_response', value };
  }

  #readByType(request: Pdu<'read_by_type_request'>): Pdu | undefined {
    const matches = findByType(this.#access, request);
    if (matches[0].storage !== 'user') return readByType(this.#access, matches, this.bearer.mtu);
    this.userRequests.askToRead(request, matches[0]);
    return undefined;
  }

  /** The MTU may cut the last value short, but never its length (3.4.4.12). */
  #readMultipleVariable(request: Pdu<'read_multiple_variable_request'>): Pdu {
    let tuples: Buffer = NO_BYTES;
    for (const value of this.#valuesOf(request)) {
      if (HeaderBytes.read + tuples.length + TUPLE_LENGTH_BYTES > this.bearer.mtu) break;
      tuples = pack(tuples, uint16(value.length), value);
    }
    return { name: 'read_multiple_variable_response', tuples: this.#onePdu(tuples) };
  }

  #valuesOf({ handles }: Extract<Pdu, { handles: Buffer }>): Buffer[] {
    const entries = splitList(handles, 2) ?? [];
    if (entries.length < 2) {
      throw new AttError(
        'invalid_pdu',
        NO_ATTRIBUTE,
        `${handles.length} bytes are no list of two or more handles`,
      );
    }
    return entries.map((entry) => {
      const attribute = this.#access.require(entry.readUInt16LE(), 'read');
      if (attribute.storage !== 'user') return this.#access.read(attribute);
      const why = `${describeAttribute(attribute)} is of type user, and can only be read by itself`;
      throw new AttError('application', attribute.handle, why);
    });
  }

  /** The response goes out before the host hears of the write, and so ahead of whatever the host does about it. */
  #write(pdu: Pdu<'write_request' | 'write_command'>): void {
    const isRequest = pdu.name === 'write_request';
    const attribute = this.#access.require(pdu.handle, isRequest ? 'write' : 'write_no_response');
    const write = { attribute, offset: 0, value: pdu.value };
    this.#access.validate([write]);
    if (isRequest && attribute.storage === 'user') {
      const answered = (error: number): void => {
        if (error === 0) this.#access.subscribe(write);
      };
      this.userRequests.hold({ request: pdu, attribute, answered });
    } else if (isRequest) {
      this.bearer.send({ name: 'write_response' });
    }
    this.#access.apply(write, opcodeOf(pdu));
  }

  #onePdu(value: Buffer): Buffer {
    return value.subarray(0, this.bearer.mtu - HeaderBytes.read);
  }
}

function describe(pdu: Pdu | Undecodable): string {
  return 'why' in pdu ? "the peer's packet" : `the peer's ${describePdu(pdu)}`;
}

/** The first handle in a PDU that can only have come from an earlier discovery. */
function cachedHandleIn(pdu: Pdu): number | undefined {
  if ('handle' in pdu) return pdu.handle;
  if ('handles' in pdu) return splitList(pdu.handles, 2)?.[0]?.readUInt16LE();
  if (pdu.name !== 'read_by_type_request') return undefined;
  const isDiscovery = sameUuid(pdu.type, Uuids.include) || sameUuid(pdu.type, Uuids.characteristic);
  return isDiscovery || (pdu.start === FIRST_HANDLE && pdu.end === LAST_HANDLE) ? undefined : pdu.start;
}
