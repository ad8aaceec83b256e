/** The database as the client on one connection sees it: with its permissions, and its own values. */
import type { Attribute } from '../../../gatt-db/table.ts';
import { sameUuid, Uuids } from '../../../gatt-db/uuid.ts';
import { hex, pack, uint16 } from '../../../radio/base/bytes.ts';
import type { Bearer } from '../att/bearer.ts';
import { AttError } from '../att/error.ts';
import { ClientConfiguration, opcodeOf } from '../att/pdus.ts';
import { ROBUST_CACHING, type ClientState } from './client-state.ts';
import {
  describeAttribute,
  requireFit,
  requireOffset,
  whyHidden,
  type LocalDatabase,
} from './local-database.ts';
import { denial, type Operation } from './permissions.ts';

export interface Write {
  readonly attribute: Attribute;
  readonly offset: number;
  readonly value: Buffer;
}

/** The other bits of a client configuration are reserved, and ignored. */
const CONFIGURATION_BITS = ClientConfiguration.notification | ClientConfiguration.indication;

export class Access {
  readonly local: LocalDatabase;
  readonly #bearer: Bearer;
  readonly #client: ClientState;

  constructor(bearer: Bearer, local: LocalDatabase, client: ClientState) {
    this.local = local;
    this.#bearer = bearer;
    this.#client = client;
  }

  /** The attribute at a handle, if the client may do that with it. */
  require(handle: number, operation: Operation): Attribute {
    const attribute = this.local.at(handle);
    const error = this.denial(attribute, operation);
    if (error) throw error;
    return attribute;
  }

  denial(attribute: Attribute, operation: Operation): AttError | undefined {
    if (!this.local.database.isVisible(attribute)) {
      const why = `${describeAttribute(attribute)} is hidden, because ${whyHidden(attribute)}`;
      return new AttError('invalid_handle', attribute.handle, why);
    }
    return denial(this.#bearer.connection, attribute, operation);
  }

  /** The value of an attribute that is not of type user. */
  valueOf(attribute: Attribute): Buffer {
    const configured = configuredBy(attribute);
    if (configured !== undefined) return uint16(this.#client.subscription(configured));
    return attribute.storage === 'client' ? pack(this.#client.features) : this.local.valueOf(attribute);
  }

  /** As `valueOf`, for a value that goes to the client. */
  read(attribute: Attribute, offset = 0): Buffer {
    const value = this.valueOf(attribute);
    requireOffset(attribute, offset, value.length);
    if (attribute === this.local.hashAttribute) this.#client.warnOfChange();
    return value.subarray(offset);
  }

  /** Throws unless each of these writes would succeed after those before it. */
  validate(writes: readonly Write[]): void {
    const lengths = new Map<Attribute, number>();
    for (const write of writes) {
      const { attribute, offset, value } = write;
      if (attribute.storage !== 'user') {
        requireOffset(attribute, offset, lengths.get(attribute) ?? this.valueOf(attribute).length);
      }
      requireFit(attribute, offset, value);
      if (holdsFeatures(attribute)) this.#requireFeaturesKept(write);
      if (attribute.variableLength) lengths.set(attribute, offset + value.length);
    }
  }

  /** Carries out a validated write, and tells the host. `opcode` is that of the PDU that asked for it. */
  apply(write: Write, opcode: number): void {
    const { attribute, offset, value } = write;
    const { reporter, connection } = this.#bearer;
    const piece = { connection: connection.handle, handle: attribute.handle, opcode, offset, value };
    if (attribute.storage === 'user') {
      reporter.report('userWriteRequested', piece);
      // The host can turn down nothing but a write request.
      if (opcode !== opcodeOf({ name: 'write_request' })) this.subscribe(write);
    } else if (configuredBy(attribute) !== undefined) {
      this.subscribe(write);
    } else {
      if (holdsFeatures(attribute)) this.#client.setFeatures(this.#bitsAfter(write) & ROBUST_CACHING);
      else this.local.database.write(attribute, offset, value);
      reporter.report('attributeWritten', piece);
    }
  }

  /** Changes the client's subscription, if an accepted write is to a client configuration descriptor. */
  subscribe(write: Write): void {
    const characteristic = configuredBy(write.attribute);
    if (characteristic === undefined) return;
    const configuration = this.#bitsAfter(write) & CONFIGURATION_BITS;
    this.#client.subscribe(characteristic, configuration);
    const { reporter, connection } = this.#bearer;
    const descriptor = write.attribute.handle;
    reporter.report('subscriptionChanged', {
      connection: connection.handle,
      characteristic,
      configuration,
      descriptor,
    });
  }

  /** Every defined bit of a client's own value is in its first byte, which a write may leave alone. */
  #bitsAfter({ attribute, offset, value }: Write): number {
    return (offset === 0 ? value[0] : undefined) ?? this.valueOf(attribute)[0] ?? 0;
  }

  #requireFeaturesKept(write: Write): void {
    const cleared = this.#client.features & ROBUST_CACHING & ~this.#bitsAfter(write);
    if (cleared === 0) return;
    const why = `bit ${hex(cleared)} of ${describeAttribute(write.attribute)} cannot be cleared once it is set`;
    throw new AttError('value_not_allowed', write.attribute.handle, why);
  }
}

/** For a client configuration descriptor, the handle of the value that it subscribes to. */
function configuredBy({ kind, type, valueHandle }: Attribute): number | undefined {
  return kind === 'descriptor' && sameUuid(type, Uuids.clientConfiguration) ? valueHandle : undefined;
}

/** Client Supported Features is the one characteristic that each client has for itself. */
function holdsFeatures({ kind, storage }: Attribute): boolean {
  return kind === 'value' && storage === 'client';
}
