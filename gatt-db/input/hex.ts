/** Bytes as users write them: `0201`, `02 01`, `02:01`, `02-01`, `0x0201` or `0x02, 0x01`. Undefined for anything else. */
export function parseHexBytes(text: string): Buffer | undefined {
  const words = text
    .split(/[\s,:-]+/)
    .map((word) => word.replace(/^0x(?=.$)/i, '0').replace(/^0x(?=.)/i, ''));
  const isWhole = (word: string): boolean => word.length % 2 === 0 && /^[0-9a-f]*$/i.test(word);
  return words.every(isWhole) ? Buffer.from(words.join(''), 'hex') : undefined;
}
