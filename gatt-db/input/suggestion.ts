const MAX_LISTED = 32;
const MAX_COMPARED_LENGTH = 80;
/** Keeps a file with many mistakes and many names from taking the product of the two. */
const MAX_COMPARED_CHOICES = 500;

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

/** Whether a word is a choice with parts left out, or with the prefix that it has in C, such as `gecko_cmd_`. */
function overlaps(word: string, choice: string): boolean {
  if (word.length <= 3) return false;
  return word.split('_').every((part) => choice.includes(part)) || `${word}_`.includes(`_${choice}_`);
}

/** The end of a message about a wrong word: the nearest right one, or all of them if they are few. */
export function suggestion(wrong: string, choices: readonly string[]): string {
  const word = wrong.slice(0, MAX_COMPARED_LENGTH).toLowerCase();
  const ranked = choices
    .slice(0, MAX_COMPARED_CHOICES)
    .map((choice) => ({ choice, edits: distance(word, choice.toLowerCase()) }));
  const [best] = ranked.sort((a, b) => a.edits - b.edits);
  const near = best && best.edits <= Math.max(2, word.length / 3) && best.edits < best.choice.length;
  const likely = near ? best.choice : ranked.find(({ choice }) => overlaps(word, choice))?.choice;
  if (likely) return `; did you mean "${likely}"?`;
  return choices.length > 0 && choices.length <= MAX_LISTED ? `; use one of ${choices.join(', ')}` : '';
}
