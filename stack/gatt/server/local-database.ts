/** The device's own database: what all of its connections share, and what the host reads and writes directly. */
import { identityOf } from '../../../gatt-db/attributes.ts';
import type { Database } from '../../../gatt-db/database.ts';
import { hashInput } from '../../../gatt-db/hash.ts';
import type { Attribute } from '../../../gatt-db/table.ts';
import { formatUuid, sameUuid, Uuids, type Uuid } from '../../../gatt-db/uuid.ts';
import { aesCmac } from '../../../radio/base/aes.ts';
import { hex, reversed } from '../../../radio/base/bytes.ts';
import type { Context, Reporter } from '../../core/context.ts';
import { Refusal } from '../../core/refusal.ts';
import { AttError } from '../att/error.ts';
import { Editor } from '../dynamic/editor.ts';

const HASH_KEY = Buffer.alloc(16);

/** `handle 23 (temperature)`, with the type in place of an id that the author did not give. */
export function describeAttribute({ handle, id, type }: Attribute): string {
  return `handle ${handle} (${id ?? formatUuid(type)})`;
}

/** Why no client sees an attribute that is not visible. */
export function whyHidden({ stopped, localOnly }: Attribute): string {
  if (localOnly) return 'it is local only';
  return stopped ? 'it has not been started' : 'none of its capabilities is enabled';
}

/** Refuses an offset beyond the end of a value that is `valueBytes` long. */
export function requireOffset(attribute: Attribute, offset: number, valueBytes: number): void {
  if (offset <= valueBytes) return;
  const why = `offset is ${offset}, but ${describeAttribute(attribute)} holds ${valueBytes} bytes`;
  throw new AttError('invalid_offset', attribute.handle, why);
}

/** Refuses a write that would end beyond the attribute's size. */
export function requireFit(attribute: Attribute, offset: number, value: Buffer): void {
  if (offset + value.length <= attribute.maxLength) return;
  const why = `a value of ${value.length} bytes at offset ${offset} does not fit in the ${attribute.maxLength} of ${describeAttribute(attribute)}`;
  throw new AttError('invalid_value_length', attribute.handle, why);
}

/** An edit can change the value of a declaration, though it leaves the declaration in its place. */
function looksTheSame(before: Attribute, after: Attribute | undefined): boolean {
  return (
    before.handle === after?.handle &&
    identityOf(before) === identityOf(after) &&
    before.initialValue.equals(after.initialValue)
  );
}

export class LocalDatabase {
  readonly database: Database;
  readonly editor: Editor;
  readonly serviceChanged: Attribute | undefined;
  readonly hashAttribute: Attribute | undefined;
  readonly #reporter: Reporter;
  #hash: Buffer | undefined;

  constructor(context: Context) {
    this.#reporter = context;
    this.database = context.database;
    this.editor = new Editor(this.database);
    this.serviceChanged = this.database.find(Uuids.serviceChanged);
    this.hashAttribute = this.database.find(Uuids.databaseHash);
  }

  /** The Database Hash (Core Vol 3, Part G, 7.3.1), least significant byte first. */
  get hash(): Buffer {
    return (this.#hash ??= reversed(aesCmac(HASH_KEY, hashInput(this.database))));
  }

  /** The attribute at a handle, visible or not. */
  at(handle: number): Attribute {
    const attribute = this.database.at(handle);
    if (attribute) return attribute;
    const why = `there is no handle ${handle} among the database's ${this.database.table.attributes.length} attributes`;
    throw new AttError('invalid_handle', handle, why);
  }

  /** As `at`, for the host, which can also name what it has added and not yet committed. */
  named(handle: number): Attribute {
    return this.database.at(handle) ?? this.editor.uncommitted(handle) ?? this.at(handle);
  }

  find(type: Uuid, start: number): Attribute {
    const attribute = this.database.find(type, start);
    if (attribute) return attribute;
    throw new AttError(
      'attribute_not_found',
      start,
      `no attribute from handle ${start} on has type ${formatUuid(type)}`,
    );
  }

  findPrimaryService(uuid: Uuid, start: number): Attribute {
    const service = this.database.table.attributes.find(
      ({ handle, type, initialValue }) =>
        handle >= start && sameUuid(type, Uuids.primaryService) && sameUuid(initialValue, uuid),
    );
    if (service) return service;
    const why = `no primary service from handle ${start} on has the UUID ${formatUuid(uuid)}`;
    throw new AttError('attribute_not_found', start, why);
  }

  /** Whether the host can change its value. */
  isWritable(attribute: Attribute): boolean {
    return attribute.storage === 'stack' && attribute !== this.hashAttribute;
  }

  valueOf(attribute: Attribute): Buffer {
    return attribute === this.hashAttribute ? this.hash : this.database.valueOf(attribute);
  }

  /** The host's read, which no permission restricts. */
  read(handle: number, offset: number): Buffer {
    const attribute = this.#heldAt(handle);
    const value = this.valueOf(attribute);
    requireOffset(attribute, offset, value.length);
    return value.subarray(offset);
  }

  /** The host's write, which no permission restricts. */
  write(handle: number, offset: number, value: Buffer): void {
    const attribute = this.#heldAt(handle);
    if (!this.isWritable(attribute)) {
      const reason = attribute.storage === 'client' ? 'is set by each client for itself' : 'is constant';
      throw new AttError('write_not_permitted', handle, `${describeAttribute(attribute)} ${reason}`);
    }
    requireOffset(attribute, offset, this.valueOf(attribute).length);
    requireFit(attribute, offset, value);
    this.database.write(attribute, offset, value);
  }

  /** Enables these capabilities and no others. Returns whether any attribute has appeared or disappeared. */
  setCapabilities(capabilities: number): boolean {
    const { database } = this;
    const declared = database.table.capabilities.reduce((bits, { bit }) => bits | bit, 0);
    const undeclared = (capabilities & ~declared) >>> 0;
    if (undeclared !== 0) {
      this.#reporter.mistake(
        'reserved-value',
        `bits ${hex(undeclared)} of caps are ignored, because the database declares only ${hex(declared)}`,
      );
    }
    return this.#changing(() => (database.enabledCapabilities = capabilities & declared));
  }

  /** Puts an edited table in force. Returns whether any attribute has appeared, disappeared or moved. */
  replace(attributes: readonly Attribute[]): boolean {
    return this.#changing(() => this.database.replace(attributes));
  }

  #changing(change: () => void): boolean {
    const { database } = this;
    const visible = (): Attribute[] => database.table.attributes.filter((each) => database.isVisible(each));
    const before = visible();
    change();
    this.#hash = undefined;
    const after = visible();
    return before.length !== after.length || before.some((each, index) => !looksTheSame(each, after[index]));
  }

  #heldAt(handle: number): Attribute {
    const attribute = this.named(handle);
    if (attribute.storage !== 'user') return attribute;
    throw new Refusal(
      'user-value',
      `${describeAttribute(attribute)} is of type user, so the host holds its value and the stack has none`,
    );
  }
}
