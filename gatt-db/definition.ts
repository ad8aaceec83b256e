/** A GATT database as its author describes it: plain data, written by hand or imported from XML. */

export interface DatabaseDefinition {
  /** Puts the Generic Attribute service, with Service Changed, at handle 1. Default: false. */
  genericAttributeService?: boolean;
  /** Adds Database Hash and Client Supported Features to that service. Default: true. */
  caching?: boolean;
  /** Whose rules to follow where the vendor's generators differ. A .btconf has `3.x`. Default: `2.x`. */
  generator?: '2.x' | '3.x';
  /** What the names in a C header begin with. Default: `gattdb_`. */
  prefix?: string;
  /** They take the bits 1, 2, 4 and so on, in this order. */
  capabilities?: CapabilityDefinition[];
  services: ServiceDefinition[];
}

export interface CapabilityDefinition {
  name: string;
  /** Its state after a reset. Default: true. */
  enabled?: boolean;
}

export interface ServiceDefinition {
  /** `180f` or `1d14d6ee-fd63-4fa1-bfa4-8f47b42119f0`. */
  uuid: string;
  /** The name of its handle, by which another service includes it. */
  id?: string;
  secondary?: boolean;
  /** Puts the UUID into the advertising data that the stack generates. */
  advertise?: boolean;
  /** The ids of the services that it includes. */
  includes?: string[];
  /** It is visible while any of these is enabled. Default: all of the database's. */
  capabilities?: string[];
  characteristics?: CharacteristicDefinition[];
}

export interface CharacteristicDefinition extends DescriptorDefinition {
  /** It is visible while any of these is enabled. Default: all of its service's. */
  capabilities?: string[];
  /** A Characteristic User Description, ahead of the other descriptors. */
  description?: ValueDefinition;
  /** A client configuration descriptor is added where one is needed and none is listed. */
  descriptors?: DescriptorDefinition[];
  /** The ids of the presentation format descriptors that a Characteristic Aggregate Format lists. */
  aggregate?: string[];
}

export interface DescriptorDefinition extends ValueDefinition {
  uuid: string;
}

/** A value and who may use it. Give at most one of `text`, `hex` and `user`; with none, it is zeros. */
export interface ValueDefinition {
  /** The name of its handle. */
  id?: string;
  /** Default: `['read']`. A descriptor can only be read and written. */
  properties?: PropertyName[];
  /** What the link must be for each operation; `notify` covers indications too. */
  requires?: { read?: Requirement[]; write?: Requirement[]; notify?: Requirement[] };
  /** The starting value, as UTF-8. */
  text?: string;
  /** The starting value, in hex and in wire order. */
  hex?: string;
  /** The host answers reads and writes, and the stack holds nothing. */
  user?: boolean;
  /** In bytes; the greatest length if it is variable. Default: that of the starting value. */
  length?: number;
  variableLength?: boolean;
  /** Nobody can change it, not even the host. */
  constant?: boolean;
  /** False hides it from discovery, but not from a client that knows its handle. Default: true. */
  discoverable?: boolean;
}

export type PropertyName =
  'broadcast' | 'read' | 'writeWithoutResponse' | 'write' | 'notify' | 'indicate' | 'reliableWrite';

export type Requirement = 'encrypted' | 'authenticated' | 'bonded';
