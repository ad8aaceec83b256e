import type { Layer, Row } from '../../protocol.ts';

export interface Filter {
  readonly hidden: readonly Layer[];
  readonly problemsOnly: boolean;
  /** Words that a row must all have. */
  readonly text: string;
}

export const NO_FILTER: Filter = { hidden: [], problemsOnly: false, text: '' };

export function filtered(rows: readonly Row[], { hidden, problemsOnly, text }: Filter): Row[] {
  const words = text.toLowerCase().match(/\S+/g) ?? [];
  return rows.filter(({ layer, problem, title, detail, peer, why }) => {
    if ((layer && hidden.includes(layer)) || (problemsOnly && !problem)) return false;
    return words.every((word) =>
      [title, detail, peer, why].some((part) => part?.toLowerCase().includes(word)),
    );
  });
}
