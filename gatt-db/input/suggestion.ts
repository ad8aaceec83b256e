const MAX_LISTED = 32;
const MAX_COMPARED_LENGTH = 80;
/** Keeps a file with many mistakes and many names from taking the product of the two. */
const MAX_COMPARED_CHOICES = 500;

interface Match {
  readonly choice: string;
  readonly edits: number;
}

/** Levenshtein distance, one row at a time. It gives up with Infinity once that must be above `most`. */
function distance(a: string, b: string, most: number): number {
  if (Math.abs(a.length - b.length) > most) return Infinity;
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((row[j] ?? 0) + Number(a[i] !== b[j]), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    if (Math.min(...next) > most) return Infinity;
    row = next;
  }
  return row[b.length] ?? 0;
}

/** The first of the choices that take the fewest edits, if that is no more than `most`. */
function nearest(word: string, choices: readonly string[], most: number): Match | undefined {
  let best: Match | undefined;
  for (const choice of choices) {
    const limit = best ? best.edits - 1 : most;
    const edits = distance(word, choice.toLowerCase(), limit);
    if (edits <= limit) best = { choice, edits };
  }
  return best;
}

/** Whether a word is a choice with parts left out, or with the prefix that it has in C, such as `gecko_cmd_`. */
function overlaps(word: string, choice: string): boolean {
  if (word.length <= 3) return false;
  return word.split('_').every((part) => choice.includes(part)) || `${word}_`.includes(`_${choice}_`);
}

/** The end of a message about a wrong word: the nearest right one, or all of them if they are few. */
export function suggestion(wrong: string, choices: readonly string[]): string {
  const word = wrong.slice(0, MAX_COMPARED_LENGTH).toLowerCase();
  const compared = choices.slice(0, MAX_COMPARED_CHOICES);
  const near = nearest(word, compared, Math.max(2, word.length / 3));
  const likely =
    near && near.edits < near.choice.length
      ? near.choice
      : nearest(
          word,
          compared.filter((choice) => overlaps(word, choice)),
          Infinity,
        )?.choice;
  if (likely) return `; did you mean "${likely}"?`;
  return choices.length > 0 && choices.length <= MAX_LISTED ? `; use one of ${choices.join(', ')}` : '';
}
