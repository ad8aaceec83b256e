/** What a row is made from. Entries are kept as they came, and put into words only when they are shown. */
import type { Transmission } from '../../../radio/sim/air/transmission.ts';
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import type { Row, RowText } from '../protocol/rows.ts';
import { describePacket } from './packets.ts';
import { membersOf } from './records.ts';

/** Once a run of repeating traffic has this many entries, further sources share one. */
const MAX_SOURCES = 16;

export interface PacketEvent {
  readonly kind: 'sent' | 'received';
  readonly timeUs: number;
  readonly packet: Transmission;
  readonly peer: string | undefined;
}

/** Marks traffic that repeats, such as advertising. */
export interface Repeat {
  readonly kind: string;
  readonly source: string;
}

export interface Entry<Item> {
  readonly id: number;
  readonly node: string;
  /** Of the first item that it stands for. */
  readonly timeUs: number;
  latest: Item;
  count: number;
}

export function repeatIn(
  { roles }: Dialect,
  { kind, name, params }: { kind: string; name?: unknown; params?: unknown },
): Repeat | undefined {
  if (kind !== 'event' || typeof name !== 'string' || !roles.scanReports.has(name)) return undefined;
  return { kind: 'scan report', source: String(membersOf(params).address) };
}

/** Repeats would drown all else at a node, so those of one kind and source share an entry until something else happens. */
export class RepeatedEntries<Kept> {
  readonly #open = new Map<string, Kept>();

  /** The entry that an item repeats, or else a new one from `create`. */
  entryFor(repeat: Repeat | undefined, create: () => Kept): Kept {
    if (!repeat) {
      if (this.#open.size > 0) this.#open.clear();
      return create();
    }
    const own = `${repeat.kind} ${repeat.source}`;
    const key = this.#open.size < MAX_SOURCES || this.#open.has(own) ? own : repeat.kind;
    const entry = this.#open.get(key) ?? create();
    this.#open.set(key, entry);
    return entry;
  }
}

export function describePacketEvent({ results }: Dialect, { kind, packet, peer }: PacketEvent): RowText {
  const lost = peer !== undefined && !packet.received;
  return { arrow: kind, peer, lost: lost || undefined, ...describePacket(results, packet) };
}

export function rowOf({ id, timeUs, node, count }: Entry<unknown>, text: RowText): Row {
  return { id, timeUs, node, count: count > 1 ? count : undefined, ...text };
}
