/** The entries of a history in words. */
import { printable } from '../../../gatt-db/input/input-error.ts';
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import { formatMessage } from '../../../stack/bgapi/format.ts';
import { describe } from '../../world/core/describe.ts';
import type { Entry, History } from './history.ts';
import { describePacket } from './packets.ts';
import type { Row } from './protocol.ts';

type Words = Omit<Row, 'id' | 'timeUs' | 'count'>;

function wordsOf(dialect: Dialect, item: Entry['latest']): Words {
  switch (item.kind) {
    case 'sent':
    case 'received':
      return { arrow: item.kind, peer: item.peer, ...describePacket(dialect.results, item.packet) };
    case 'command':
    case 'response':
    case 'event': {
      const why = item.kind === 'command' ? undefined : item.why;
      return {
        arrow: item.kind,
        layer: item.kind === 'event' && dialect.roles.scanReports.has(item.name) ? 'advertising' : 'host',
        title: item.name,
        byApp: item.by === 'app',
        detail: formatMessage(dialect, item).slice(item.name.length + 1),
        why: why && printable(why),
        problem: why !== undefined,
      };
    }
    case 'mistake':
      return { arrow: 'none', title: 'Host mistake', detail: item.why, problem: true };
    case 'fault':
      return { arrow: 'none', title: `Fault ${item.id}`, detail: `${item.do} ${item.phase}`, problem: true };
    case 'state':
      return { arrow: 'none', title: 'Chip', detail: item.state };
    case 'failure':
      return { arrow: 'none', title: 'Failure', detail: item.why, problem: true };
    default:
      return { arrow: 'none', title: 'Note', detail: describe(dialect, item), problem: true };
  }
}

function rowOf(dialect: Dialect, { id, timeUs, count, latest }: Entry): Row {
  const words = wordsOf(dialect, latest);
  return { id, timeUs, count, ...words, detail: printable(words.detail) };
}

/** One browser's place in a history. */
export class RowChanges {
  #revision = 0;
  #lastId: number | undefined;

  /** The rows that have come or changed since the last call. Where the history has moved on, a row says so. */
  take({ entries, revision }: History, dialect: Dialect): Row[] {
    const rows = entries
      .filter((entry) => entry.revision > this.#revision)
      .map((entry) => rowOf(dialect, entry));
    const [oldest] = entries;
    const missed = oldest && this.#lastId !== undefined ? oldest.id - this.#lastId - 1 : 0;
    this.#revision = revision;
    this.#lastId = entries.at(-1)?.id ?? 0;
    if (!oldest || missed <= 0) return rows;
    const detail = `${missed} rows came too fast to show; --trace records every message`;
    const { id, timeUs } = oldest;
    return [{ id: id - 1, timeUs, count: 1, arrow: 'none', title: 'Gap', detail, problem: true }, ...rows];
  }
}
