export const DATE_FORMS = 'a date from 2000 on, such as 2030-01-01 or 2030-01-01T12:00:00Z';

/** A time needs its offset, or its meaning would depend on the machine. A date alone is in UTC. */
export function isDate(text: string): boolean {
  const [, day] = /^(2\d{3}-\d\d-\d\d)(?:T[\d:.]+(?:Z|[+-]\d\d:\d\d))?$/.exec(text) ?? [];
  // Date.parse takes 30 February for a day in March.
  return day !== undefined && Date.parse(text) > 0 && new Date(day).toISOString().startsWith(day);
}
