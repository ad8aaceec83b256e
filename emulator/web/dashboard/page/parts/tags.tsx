import type { VNode } from 'preact';

export function Tags({ words }: { words: readonly string[] }): VNode {
  return (
    <ul class="tags">
      {words.map((word, index) => (
        <li key={index}>{word}</li>
      ))}
    </ul>
  );
}
