/** The latest things that happened at one node, and each page's place in them. */
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import { plainObservation } from '../../world/core/describe.ts';
import type { Observation } from '../../world/core/observations.ts';
import {
  describePacketEvent,
  RepeatedEntries,
  rowOf,
  type Entry,
  type PacketEvent,
  type Repeat,
} from '../describe/entries.ts';
import { describeRecord, type TraceRecord } from '../describe/records.ts';
import type { Row, RowText } from '../protocol/rows.ts';

const MAX_ENTRIES = 400;

type Item = Observation | PacketEvent;

interface Kept extends Entry<Item> {
  /** The history's revision when it last changed. */
  revision: number;
}

/** How far a page has read. */
export interface Cursor {
  revision: number;
  lastId: number | undefined;
}

export class NodeHistory {
  readonly #node: string;
  readonly #dialect: Dialect;
  readonly #entries: Kept[] = [];
  readonly #repeated = new RepeatedEntries<Kept>();
  #revision = 0;
  #lastId = 0;

  constructor(node: string, dialect: Dialect) {
    this.#node = node;
    this.#dialect = dialect;
  }

  add(latest: Item, repeat?: Repeat): void {
    const entry = this.#repeated.entryFor(repeat, () => {
      const { timeUs } = latest;
      const created = { id: ++this.#lastId, node: this.#node, timeUs, latest, count: 0, revision: 0 };
      if (this.#entries.push(created) > MAX_ENTRIES) this.#entries.shift();
      return created;
    });
    entry.latest = latest;
    entry.count++;
    entry.revision = ++this.#revision;
  }

  /** The rows that have come or changed since the cursor, which it moves on. If some have gone, a row says so. */
  read(cursor: Cursor): Row[] {
    const rows = this.#entries
      .filter(({ revision }) => revision > cursor.revision)
      .map((entry) => rowOf(entry, this.#describe(entry.latest)));
    const [oldest] = this.#entries;
    const missed = oldest && cursor.lastId !== undefined ? oldest.id - cursor.lastId - 1 : 0;
    cursor.revision = this.#revision;
    cursor.lastId = this.#lastId;
    if (!oldest || missed <= 0) return rows;
    const detail = `${missed} rows came too fast to show; --trace records every message`;
    const gap = { ...oldest, id: oldest.id - 1, count: 1 };
    return [rowOf(gap, { arrow: 'none', title: 'Gap', detail, severity: 'note' }), ...rows];
  }

  #describe(item: Item): RowText {
    if ('packet' in item) return describePacketEvent(this.#dialect, item);
    return describeRecord(this.#dialect, plainObservation(item) as TraceRecord);
  }
}
