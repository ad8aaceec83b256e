import { fieldsText, type Layer, type Row } from '../../../protocol/rows.ts';

export interface Filter {
  readonly hidden: readonly Layer[];
  readonly problemsOnly: boolean;
  /** Words that a row must all have. */
  readonly text: string;
}

export const NO_FILTER: Filter = { hidden: [], problemsOnly: false, text: '' };

const searchTexts = new WeakMap<Row, string>();

function searchTextOf(row: Row): string {
  const { node, title, detail, fields, peer, why } = row;
  const text =
    searchTexts.get(row) ?? [node, title, detail, fieldsText(fields), peer, why].join(' ').toLowerCase();
  searchTexts.set(row, text);
  return text;
}

export function filtered(rows: readonly Row[], { hidden, problemsOnly, text }: Filter): Row[] {
  const words = text.toLowerCase().match(/\S+/g) ?? [];
  return rows.filter((row) => {
    if ((row.layer && hidden.includes(row.layer)) || (problemsOnly && !row.severity)) return false;
    return words.every((word) => searchTextOf(row).includes(word));
  });
}
