/**
 * Bonds that the host keeps. The device asks for a bond's parts when a connection opens, holds them while it lasts,
 * and hands the host each part that changes. Such a bond goes by its connection's handle, which the host never sees.
 */
import { FlashError } from '../../ps-store/store.ts';
import { addressBytes } from '../../radio/address.ts';
import { NO_BYTES, pack } from '../../radio/base/bytes.ts';
import { SECOND } from '../../radio/base/clock.ts';
import { KEY_ID_BYTES } from '../../radio/link.ts';
import type { Connection } from '../core/connection.ts';
import type { Reporter } from '../core/context.ts';
import { Refusal } from '../core/refusal.ts';
import type { BondField } from '../facts/security.ts';
import type { Bond, BondStore } from './bond-store.ts';
import { VALUE_BYTES } from './crypto.ts';
import { SMP_TIMEOUT_US } from './exchange.ts';
import { MAX_KEY_BYTES, type Identity, type Keys, type LongTermKey, type Strength } from './keys.ts';
import { decodeKey, decodeStrength, encodeKey, encodeStrength } from './records.ts';

/** What one event can carry. */
const MAX_FIELD_BYTES = 253;

/** The parts that the device asks for, with the size of each that has a fixed one. */
const REQUESTED = new Map<BondField, number | undefined>([
  ['centralLtk', VALUE_BYTES],
  ['peripheralLtk', VALUE_BYTES],
  ['centralKeyId', KEY_ID_BYTES],
  ['peripheralKeyId', KEY_ID_BYTES],
  ['irk', VALUE_BYTES],
  ['strength', undefined],
  ['clientState', undefined],
]);

/** What a key counts as when the host has kept nothing else. */
const JUST_WORKS: Strength = { authenticated: false, secureConnections: true, keyBytes: MAX_KEY_BYTES };

/** A part that the bond lacks is empty. */
type Fields = Partial<Record<BondField, Buffer>>;

interface LoadedBond {
  readonly fields: Fields;
  readonly unanswered: Set<BondField>;
}

function keyFrom(ltk = NO_BYTES, id = NO_BYTES): LongTermKey | undefined {
  return ltk.length > 0 ? decodeKey(Buffer.concat([ltk, id], VALUE_BYTES + KEY_ID_BYTES)) : undefined;
}

function keysFrom(fields: Fields): Keys | undefined {
  const strength = decodeStrength(fields.strength ?? NO_BYTES) ?? JUST_WORKS;
  const central = keyFrom(fields.centralLtk, fields.centralKeyId);
  const peripheral = keyFrom(fields.peripheralLtk, fields.peripheralKeyId);
  if (!central && !peripheral) return undefined;
  return { strength, central, peripheral: peripheral ?? (strength.secureConnections ? central : undefined) };
}

/** Secure Connections has one key for both roles, and no name for it. */
function fieldsOf({ address, irk }: Identity, { strength, central, peripheral }: Keys): Required<Fields> {
  const legacy = (key: LongTermKey | undefined): Buffer =>
    key && !strength.secureConnections ? encodeKey(key) : NO_BYTES;
  return {
    address: addressBytes(address.value),
    addressType: pack(address.type),
    centralLtk: central?.ltk ?? NO_BYTES,
    peripheralLtk: legacy(peripheral).subarray(0, VALUE_BYTES),
    centralKeyId: legacy(central).subarray(VALUE_BYTES),
    peripheralKeyId: legacy(peripheral).subarray(VALUE_BYTES),
    irk: irk ?? NO_BYTES,
    strength: encodeStrength(strength),
    clientState: NO_BYTES,
  };
}

export class ExternalBonds implements BondStore {
  readonly #host: Reporter;
  readonly #bonds = new Map<number | undefined, LoadedBond>();

  constructor(host: Reporter) {
    this.#host = host;
  }

  /** Asks the host for the bond of a new connection. */
  load(connection: Connection): void {
    connection.on('closed', () => this.#bonds.delete(connection.handle));
    this.#request(connection, {});
  }

  isLoading(connection: number): boolean {
    return Boolean(this.#bonds.get(connection)?.unanswered.size);
  }

  /** Takes the host's answer, which is empty if it has no such part. */
  supply(connection: Connection, field: BondField | undefined, data: Buffer): void {
    const { handle, link, bonding } = connection;
    const bond = this.#bonds.get(handle);
    // A host that had no bond when it was asked may begin again later, with the key of the device's role.
    const isLate =
      !this.isLoading(handle) && bonding === undefined && field === `${link.role}Ltk` && data.length > 0;
    if (!field || !bond || !(isLate || bond.unanswered.has(field))) {
      throw new Refusal('wrong-state', `connection ${handle} is not waiting for bonding data of that type`);
    }
    const expectedBytes = REQUESTED.get(field) ?? data.length;
    if (data.length !== 0 && data.length !== expectedBytes) {
      throw new Refusal(
        'invalid-parameter',
        `data has ${data.length} bytes, but that type has ${expectedBytes}, or none if it is not stored`,
      );
    }
    if (isLate) {
      this.#request(connection, { [field]: Buffer.from(data) });
      return;
    }
    bond.fields[field] = Buffer.from(data);
    bond.unanswered.delete(field);
    if (bond.unanswered.size > 0) return;
    if (keysFrom(bond.fields)) connection.bonding = handle;
    this.#host.report('bondLoaded', { connection: handle });
    connection.emit('secured');
  }

  /** None is known beyond its connection, which keeps it up to date. */
  get handles(): number[] {
    return [];
  }

  get(handle: number | undefined): Bond | undefined {
    const fields = this.#bonds.get(handle)?.fields;
    return fields && { keys: keysFrom(fields), clientState: fields.clientState ?? NO_BYTES };
  }

  /** The host is taken to have room. */
  hasSlotFor(): boolean {
    return true;
  }

  reserve(): void {
    // There is nothing to hold.
  }

  release(): void {
    // Nothing was reserved.
  }

  add(identity: Identity, keys: Keys, { handle }: Connection): number {
    for (const [field, data] of Object.entries(fieldsOf(identity, keys))) {
      this.#save(handle, field as BondField, data);
    }
    return handle;
  }

  saveClientState(handle: number, clientState: Buffer): void {
    if (clientState.length > MAX_FIELD_BYTES) {
      throw new FlashError(
        'full',
        `they take ${clientState.length} bytes, and an event holds ${MAX_FIELD_BYTES}`,
      );
    }
    this.#save(handle, 'clientState', clientState);
  }

  /** Asks for the parts that `fields` lacks. */
  #request({ handle, clock }: Connection, fields: Fields): void {
    const unanswered = new Set([...REQUESTED.keys()].filter((field) => !fields[field]));
    this.#bonds.set(handle, { fields, unanswered });
    for (const field of unanswered) this.#host.report('bondFieldRequested', { connection: handle, field });
    clock.after(SMP_TIMEOUT_US, () => {
      if (unanswered.size === 0) return;
      this.#host.mistake(
        'unanswered-pairing-request',
        `connection ${handle} has waited ${SMP_TIMEOUT_US / SECOND} s for ${unanswered.size} parts of its bonding data, and serves neither security nor GATT until each request is answered`,
      );
    });
  }

  #save(connection: number, field: BondField, data: Buffer): void {
    const fields = this.#bonds.get(connection)?.fields;
    if (!fields || data.equals(fields[field] ?? NO_BYTES)) return;
    fields[field] = data;
    this.#host.report('bondFieldChanged', { connection, field, data });
  }
}
