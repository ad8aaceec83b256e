import type { Attribute, AttributeTable } from './table.ts';
import { sameUuid, type Uuid } from './uuid.ts';

/** An attribute table at run time: the current values and the enabled capabilities. A reset makes a new one. */
export class Database {
  readonly table: AttributeTable;
  readonly defaultCapabilities: number;
  enabledCapabilities: number;
  readonly #written = new Map<Attribute, Buffer>();

  constructor(table: AttributeTable) {
    this.table = table;
    this.defaultCapabilities = table.capabilities.reduce(
      (bits, { bit, enabledAtStart }) => (enabledAtStart ? bits | bit : bits),
      0,
    );
    this.enabledCapabilities = this.defaultCapabilities;
  }

  /** The attribute at a handle, visible or not. */
  at(handle: number): Attribute | undefined {
    return this.table.attributes[handle - 1];
  }

  /** The first attribute of a type at or after `startHandle`, visible or not. */
  find(type: Uuid, startHandle = 1): Attribute | undefined {
    return this.table.attributes.find((each) => each.handle >= startHandle && sameUuid(each.type, type));
  }

  /** Whether the enabled capabilities let clients see it. */
  isVisible(attribute: Attribute): boolean {
    return attribute.capabilities === 0 || (attribute.capabilities & this.enabledCapabilities) !== 0;
  }

  valueOf(attribute: Attribute): Buffer {
    return this.#written.get(attribute) ?? attribute.initialValue;
  }

  /**
   * Writes at an offset; the caller has checked that it fits. A variable-length value ends where the write
   * ends, and a fixed-length one keeps its tail.
   */
  write(attribute: Attribute, offset: number, bytes: Buffer): void {
    const value = Buffer.alloc(attribute.variableLength ? offset + bytes.length : attribute.maxLength);
    this.valueOf(attribute).copy(value);
    bytes.copy(value, offset);
    this.#written.set(attribute, value);
  }
}
