const MAX_LISTED = 24;
const MAX_COMPARED_LENGTH = 80;

/** Levenshtein distance, one row at a time. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((row[j] ?? 0) + Number(a[i] !== b[j]), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}

/** The end of a message about a wrong word: the nearest right one, or all of them if they are few. */
export function suggestion(wrong: string, choices: readonly string[]): string {
  const word = wrong.slice(0, MAX_COMPARED_LENGTH).toLowerCase();
  const ranked = choices.map((choice) => ({ choice, edits: distance(word, choice.toLowerCase()) }));
  const [best] = ranked.sort((a, b) => a.edits - b.edits);
  if (best && best.edits <= Math.max(2, word.length / 3)) return `; did you mean "${best.choice}"?`;
  const longer = word.length > 3 ? choices.find((choice) => choice.includes(word)) : undefined;
  if (longer) return `; did you mean "${longer}"?`;
  return choices.length > 0 && choices.length <= MAX_LISTED ? `; use one of ${choices.join(', ')}` : '';
}
