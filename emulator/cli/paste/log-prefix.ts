const TIME = String.raw`\d{1,2}:\d\d:\d\d(?:[.,]\d+)*(?:Z|[+-]\d\d:?\d\d| [AP]M)?`;
const DATE = String.raw`(?:\d{4}[-/]\d\d[-/]\d\d|\d\d?[/.]\d\d?[/.]\d{4})`;
/** Only a word that stands ahead of spaced bytes can be told from bytes itself. */
const SPACED_BYTES = String.raw`(?=\s+(?:[\da-f]{2}\s[^:]*$|\S*[g-wyz<>]))`;

const PREFIXES = [
  new RegExp(String.raw`^\[?${DATE}(?:[T ]${TIME})?\]?:?(?![-\da-f])`),
  // Three pairs of digits with colons are a time only if something follows.
  new RegExp(String.raw`^(?:\[${TIME}\]|${TIME}:?(?=\s+\S))`),
  // Minutes and seconds, and seconds or milliseconds since 1970.
  new RegExp(String.raw`^(?:\d+:\d\d(?:\.\d+)?|1\d{9}(?:\d{3})?)${SPACED_BYTES}`, 'i'),
  /^[[(]?\s*\d+(?:\.\d+\s?[m\u00b5u]?s?|\s?[m\u00b5u]?s)[\])]?[:,]?(?=\s)/,
  /^\[\s*\d+\]:?(?=\s+[^\s[])/,
  // A label has a letter that is no hex digit. The first form takes all up to the last colon, unless bytes come first.
  /^(?=[^:]*[g-wyz_])(?:(?!\b(?:0x)?[\da-f]{2},? (?:0x)?[\da-f]{2},? ).){1,200}:(?=\s)/i,
  /^(?!0x)(?=[a-f\d]*[g-z_])[a-z][\w ]*(?:\(\w[\w ]*\)|\[\d*\])?\s*[:=]/i,
  /^\[?(?:tx|rx|cmd|rsp|evt|trace|debug|info)\b\]?/i,
  /^(?:[<>]+(?=\s)|<[-=]+|[-=]+>|[\u2190-\u21ff])/,
];
/** Keeps the work on a line in proportion to its length. */
const MAX_PREFIXES = 8;

/** A line without what a log puts ahead of the bytes: dates, times, levels, labels and arrows. */
export function withoutLogPrefix(line: string): string {
  let rest = line;
  for (let count = 0; count < MAX_PREFIXES; count++) {
    const prefix = PREFIXES.find((pattern) => pattern.test(rest));
    if (!prefix) break;
    rest = rest.replace(prefix, '').trim();
  }
  return rest;
}
