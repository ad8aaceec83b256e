/** The latest things that happened at one node, kept as they came. They are put into words only when shown. */
import type { Transmission } from '../../../radio/sim/air/transmission.ts';
import type { Observation } from '../../world/core/observations.ts';

const MAX_ENTRIES = 400;
/** Once a run of routine traffic has this many entries, further sources share one. */
const MAX_FOLDS = 16;

/** Traffic that repeats, such as advertising. */
export interface Routine {
  readonly kind: string;
  readonly source: string;
}

export interface Passage {
  readonly kind: 'sent' | 'received';
  readonly timeUs: number;
  readonly packet: Transmission;
  readonly peer: string | undefined;
}

export interface Entry {
  /** Counts from 1, without gaps. */
  readonly id: number;
  /** Of the first that it stands for. */
  readonly timeUs: number;
  latest: Observation | Passage;
  count: number;
  /** The history's revision when it last changed. */
  revision: number;
}

export class History {
  readonly entries: Entry[] = [];
  #revision = 0;
  #lastId = 0;
  /** The entries of the run of routine traffic that the history ends in, by what they repeat. */
  readonly #folds = new Map<string, Entry>();

  get revision(): number {
    return this.#revision;
  }

  /** Advertising would drown all else, so things of one `routine` share an entry until something else happens. */
  add(item: Entry['latest'], routine?: Routine): void {
    const revision = ++this.#revision;
    const key = routine && this.#keyOf(routine);
    const fold = key === undefined ? undefined : this.#folds.get(key);
    if (fold) {
      fold.latest = item;
      fold.count++;
      fold.revision = revision;
      return;
    }
    const entry = { id: ++this.#lastId, timeUs: item.timeUs, latest: item, count: 1, revision };
    if (this.entries.push(entry) > MAX_ENTRIES) this.entries.shift();
    if (key === undefined) this.#folds.clear();
    else this.#folds.set(key, entry);
  }

  #keyOf({ kind, source }: Routine): string {
    const own = `${kind} ${source}`;
    return this.#folds.size < MAX_FOLDS || this.#folds.has(own) ? own : kind;
  }
}
