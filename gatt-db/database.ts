import { identityOf } from './attributes.ts';
import type { Attribute, AttributeTable } from './table.ts';
import { sameUuid, type Uuid } from './uuid.ts';

/** The database at run time: its table, the current values and the enabled capabilities. A reset makes a new one. */
export class Database {
  readonly defaultCapabilities: number;
  enabledCapabilities: number;
  #table: AttributeTable;
  readonly #written = new WeakMap<Attribute, Buffer>();

  constructor(table: AttributeTable) {
    this.#table = table;
    this.defaultCapabilities = table.capabilities.reduce(
      (bits, { bit, enabledAtStart }) => (enabledAtStart ? bits | bit : bits),
      0,
    );
    this.enabledCapabilities = this.defaultCapabilities;
  }

  get table(): AttributeTable {
    return this.#table;
  }

  /** Puts an edited table in force. Attributes that it has kept keep their values. */
  replace(attributes: readonly Attribute[]): void {
    this.#table = { ...this.#table, attributes };
  }

  /** An attribute of an earlier table as it is now, unless it has been removed. */
  current(attribute: Attribute): Attribute | undefined {
    if (this.at(attribute.handle) === attribute) return attribute;
    const identity = identityOf(attribute);
    return this.table.attributes.find((each) => identityOf(each) === identity);
  }

  /** The attribute at a handle, visible or not. */
  at(handle: number): Attribute | undefined {
    return this.table.attributes[handle - 1];
  }

  /** The first attribute of a type at or after `startHandle`, visible or not. */
  find(type: Uuid, startHandle = 1): Attribute | undefined {
    return this.table.attributes.find((each) => each.handle >= startHandle && sameUuid(each.type, type));
  }

  /** The first descriptor of a type in the characteristic with that value handle. */
  descriptorOf(valueHandle: number, type: Uuid): Attribute | undefined {
    for (let handle = valueHandle + 1; ; handle++) {
      const attribute = this.at(handle);
      if (attribute?.kind !== 'descriptor' || attribute.valueHandle !== valueHandle) return undefined;
      if (sameUuid(attribute.type, type)) return attribute;
    }
  }

  /** Whether clients see it. */
  isVisible(attribute: Attribute): boolean {
    if (attribute.stopped || attribute.localOnly) return false;
    return attribute.capabilities === 0 || (attribute.capabilities & this.enabledCapabilities) !== 0;
  }

  valueOf(attribute: Attribute): Buffer {
    return this.#written.get(identityOf(attribute)) ?? attribute.initialValue;
  }

  /**
   * Writes at an offset; the caller has checked that it fits. A variable-length value ends where the write
   * ends, and a fixed-length one keeps its tail.
   */
  write(attribute: Attribute, offset: number, bytes: Buffer): void {
    const value = Buffer.alloc(attribute.variableLength ? offset + bytes.length : attribute.maxLength);
    this.valueOf(attribute).copy(value);
    bytes.copy(value, offset);
    this.#written.set(identityOf(attribute), value);
  }
}
