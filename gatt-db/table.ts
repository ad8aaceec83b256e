/** An attribute table. It never changes: database.ts holds the values, and an edit makes a new table. */
import type { Uuid } from './uuid.ts';

/** The bits of a characteristic declaration (Core Vol 3, Part G, 3.3.1.1). */
export const Property = {
  broadcast: 0x01,
  read: 0x02,
  writeWithoutResponse: 0x04,
  write: 0x08,
  notify: 0x10,
  indicate: 0x20,
  extended: 0x80,
} as const;

/** The bits of a Characteristic Extended Properties descriptor (3.3.3.1). */
export const ExtendedProperty = { reliableWrite: 0x01, writableAuxiliaries: 0x02 } as const;

export function propertyNames(bits: number): string[] {
  return Object.entries(Property).flatMap(([name, bit]) => (bits & bit ? [name] : []));
}

/** What a link must be for an operation to be allowed. */
export interface Requirements {
  readonly encrypted: boolean;
  readonly authenticated: boolean;
  readonly bonded: boolean;
}

export interface Attribute {
  readonly handle: number;
  readonly type: Uuid;
  readonly kind: 'service' | 'include' | 'characteristic' | 'value' | 'descriptor';
  /** The name that the author gave it. */
  readonly id: string | undefined;
  /** `Property` bits: what a client may do with this very attribute. A declaration has `read` alone. */
  readonly properties: number;
  /** `notify` covers indications too. */
  readonly requires: Readonly<Record<'read' | 'write' | 'notify', Requirements>>;
  /**
   * Who holds the value: the image (nobody can change it), the stack, the host (`user`), or each client for
   * itself, as with a client configuration descriptor.
   */
  readonly storage: 'constant' | 'stack' | 'user' | 'client';
  readonly initialValue: Buffer;
  readonly maxLength: number;
  readonly variableLength: boolean;
  /** False hides it from discovery, but not from a client that knows its handle. */
  readonly discoverable: boolean;
  /** It is visible while any of these capabilities is enabled; with none, always. */
  readonly capabilities: number;
  /** For a service or characteristic declaration, the last handle of its group; otherwise its own. */
  readonly endHandle: number;
  /** For a characteristic's declaration, value and descriptors: the handle of the value. */
  readonly valueHandle: number | undefined;
  /** For a service declaration: whether its UUID goes into generated advertising data. */
  readonly advertised: boolean;
  /** The host has added it and not started it, or has stopped it. It keeps its handle, but no client sees it. */
  readonly stopped: boolean;
  /** A descriptor that is for the host alone. */
  readonly localOnly: boolean;
  /** For an attribute that an edit has changed or moved: the attribute as it was added. */
  readonly original: Attribute | undefined;
}

export interface Capability {
  readonly name: string;
  readonly bit: number;
  readonly enabledAtStart: boolean;
}

export interface AttributeTable {
  /** In handle order, from 1, without gaps. */
  readonly attributes: readonly Attribute[];
  readonly capabilities: readonly Capability[];
}

/** Handles as values hold them: 16 bits each, little-endian. */
export function handleBytes(...handles: number[]): Buffer {
  return Buffer.from(handles.flatMap((handle) => [handle & 0xff, handle >> 8]));
}
