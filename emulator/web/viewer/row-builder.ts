/** Turns a trace's records and the replayed packets into rows, a batch at a time. */
import { printable } from '../../../gatt-db/input/input-error.ts';
import {
  describePacketEvent,
  RepeatedEntries,
  repeatIn,
  rowOf,
  type Entry,
  type PacketEvent,
  type Repeat,
} from '../describe/entries.ts';
import { describeRecord, type TraceRecord } from '../describe/records.ts';
import type { Row } from '../protocol/rows.ts';
import type { TraceFile } from './trace-file.ts';

/** A row can count up until its batch is handed on, so this bounds the memory and the span of a count. */
const BATCH_ENTRIES = 5000;

type Item = { readonly record: TraceRecord } | PacketEvent;

export interface RowOptions {
  /** Gives every repeat a row of its own, and the host's bytes too. */
  readonly all?: boolean | undefined;
  readonly keeps?: (node: string, timeUs: number) => boolean;
  readonly onRows: (rows: Row[]) => void;
}

export class RowBuilder {
  readonly #trace: TraceFile;
  readonly #options: RowOptions;
  readonly #repeated = new Map<string, RepeatedEntries<Entry<Item>>>();
  #batch: Entry<Item>[] = [];
  #nextId = 1;

  constructor(trace: TraceFile, options: RowOptions) {
    this.#trace = trace;
    this.#options = options;
  }

  get nextId(): number {
    return this.#nextId;
  }

  addRecord(record: TraceRecord): void {
    // The command that follows says the same in words.
    if (record.input === 'bytes' && !this.#options.all) return;
    const node = typeof record.node === 'string' ? printable(record.node) : '';
    this.#add(node, record.timeUs, { record }, repeatIn(this.#trace.dialectOf(node), record));
  }

  addPacket(node: string, event: PacketEvent, repeat: Repeat | undefined): void {
    this.#add(node, event.timeUs, event, repeat);
  }

  flush(): void {
    const rows = this.#batch.map((entry) => {
      const { node, latest } = entry;
      const dialect = this.#trace.dialectOf(node);
      return rowOf(
        entry,
        'record' in latest ? describeRecord(dialect, latest.record) : describePacketEvent(dialect, latest),
      );
    });
    this.#batch = [];
    this.#repeated.clear();
    this.#options.onRows(rows);
  }

  #add(node: string, timeUs: number, latest: Item, repeat: Repeat | undefined): void {
    const { all, keeps } = this.#options;
    if (keeps?.(node, timeUs) === false) return;
    if (this.#batch.length === BATCH_ENTRIES) this.flush();
    const repeated = this.#repeated.get(node) ?? new RepeatedEntries();
    this.#repeated.set(node, repeated);
    const entry = repeated.entryFor(all ? undefined : repeat, () => {
      const created = { id: this.#nextId++, node, timeUs, latest, count: 0 };
      this.#batch.push(created);
      return created;
    });
    entry.latest = latest;
    entry.count++;
  }
}
