/** Numbers and bytes for people. */

const MS = 1000;
const SECOND = 1000 * MS;

export function seconds(timeUs: number, digits = 3): string {
  return (timeUs / SECOND).toFixed(digits);
}

export function duration(us: number): string {
  return us < SECOND ? `${Number((us / MS).toFixed(2))} ms` : `${Number(seconds(us))} s`;
}

export function dbm(value: number): string {
  return `${String(value).replace('-', '−')} dBm`;
}

export function spacedHex(hex: string): string {
  return hex === '' ? '(empty)' : hex.replace(/..(?!$)/g, '$& ');
}

export function strikesText(strikes: number): string {
  if (strikes === 0) return 'has not struck';
  return strikes === 1 ? 'struck once' : `struck ${strikes} times`;
}
