/** What a row is made from. Entries are kept as they came, and put into words only when they are shown. */
import type { Transmission } from '../../../radio/sim/air/transmission.ts';
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import type { Row, RowText } from '../protocol/rows.ts';
import { describePacket } from './packets.ts';
import { membersOf } from './records.ts';

/** Once a run of repeating traffic has this many entries, further sources of one kind share one. */
const MAX_SOURCES = 16;
/** And at this many a new run begins, which bounds the memory. */
const MAX_OPEN_ENTRIES = 256;
/** The fields in which periodic reports may differ and still share an entry. */
const MEASUREMENT = /rssi|counter|^channel$|^samples$/;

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
  if (kind !== 'event' || typeof name !== 'string') return undefined;
  if (roles.scanReports.has(name)) return { kind: 'scan report', source: String(membersOf(params).address) };
  if (!roles.periodicReports.has(name)) return undefined;
  const content = Object.entries(membersOf(params)).filter(([field]) => !MEASUREMENT.test(field));
  return { kind: `${name} ${JSON.stringify(content)}`, source: '' };
}

/** Repeats would drown all else at a node, so those of one kind and source share an entry until something else happens. */
export class RepeatedEntries<Kept> {
  readonly #open = new Map<string, Kept>();

  /** The entry that an item repeats, or else a new one from `create`. */
  entryFor(repeat: Repeat | undefined, create: () => Kept): Kept {
    if (this.#open.size > (repeat ? MAX_OPEN_ENTRIES : 0)) this.#open.clear();
    if (!repeat) return create();
    const own = repeat.kind + repeat.source;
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
