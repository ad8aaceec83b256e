/** `vgecko api`: a dialect's messages and results, and which messages are emulated. */
import { InputError, quoted } from '../../gatt-db/input/input-error.ts';
import { suggestion } from '../../gatt-db/input/suggestion.ts';
import { hex } from '../../radio/base/bytes.ts';
import type { Fields } from '../../stack/bgapi/declaration.ts';
import type { Dialect } from '../../stack/bgapi/dialect.ts';
import { withoutCPrefix } from '../../stack/bgapi/message-table.ts';
import { APIS, dialectOf, releaseOf, SAMPLE_APIS, unknownApi } from '../../stack/dialects.ts';
import { resultSuggestion } from '../config/fields.ts';
import { inColumns } from './columns.ts';

interface Entry {
  readonly kind: 'command' | 'event';
  readonly name: string;
  readonly class: string;
  /** The class and the id, read as one number. */
  readonly id: number;
  readonly params: Fields;
  /** Absent for an event, and null for a command that gets no response. */
  readonly returns?: Fields | null;
  readonly isEmulated: boolean;
}

interface Matches {
  readonly entries: readonly Entry[];
  readonly results: readonly (readonly [name: string, code: number])[];
}

/** By class, then commands ahead of events, then by id. */
function entriesOf(dialect: Dialect): Entry[] {
  const { messages } = dialect;
  const commands = Object.entries(messages.commands).map(([name, declaration]): Entry => {
    const type = { kind: 'command', name } as const;
    return { ...declaration, ...type, id: messages.idOf(type), isEmulated: dialect.emulates(name) };
  });
  const events = Object.entries(messages.events).map(([name, declaration]): Entry => {
    const type = { kind: 'event', name } as const;
    return { ...declaration, ...type, id: messages.idOf(type), isEmulated: dialect.sends(name) };
  });
  return [...commands, ...events].sort(
    (a, b) => a.class.localeCompare(b.class, 'en') || a.kind.localeCompare(b.kind, 'en') || a.id - b.id,
  );
}

function exactMatches(dialect: Dialect, word: string): Matches {
  const results = Object.entries(dialect.results.codes);
  const isNamed = (entry: Entry): boolean =>
    entry.class === withoutCPrefix(word) || entry.name === dialect.messages.resolve(entry.kind, word);
  const code = dialect.results.parse(/^[1-9]\d*$/.test(word) ? hex(Number(word)) : word);
  // Logs print sl_bt's 0x1013 as 1013, so four digits are read both ways.
  const codes = [code, word.length === 4 ? dialect.results.parse(`0x${word}`) : undefined];
  return {
    entries: entriesOf(dialect).filter(isNamed),
    results: word === 'results' ? results : results.filter(([, each]) => codes.includes(each)),
  };
}

function partialMatches(dialect: Dialect, word: string): Matches {
  const part = word === dialect.family ? '' : withoutCPrefix(word);
  return {
    entries: entriesOf(dialect).filter(({ name }) => name.includes(part)),
    results: Object.entries(dialect.results.codes).filter(([name]) => name.includes(word)),
  };
}

function isEmpty({ entries, results }: Matches): boolean {
  return entries.length + results.length === 0;
}

function fieldList(fields: Fields): string {
  const each = Object.entries(fields).map(([name, type]) => `${name}: ${type}`);
  return `(${each.join(', ')})`;
}

function entryRow({ kind, id, name, params, returns, isEmulated }: Entry): string[] {
  const response = returns === undefined ? '' : ` → ${returns ? fieldList(returns) : 'no response'}`;
  return [kind, hex(id, 4), `${name}${fieldList(params)}${response}${isEmulated ? '' : '  [not emulated]'}`];
}

function countsOf(entries: readonly Entry[]): string[] {
  const commands = entries.filter(({ kind }) => kind === 'command');
  const emulated = commands.filter(({ isEmulated }) => isEmulated);
  return [commands.length, emulated.length, entries.length - commands.length].map(String);
}

function countsByClass(entries: readonly Entry[]): string[] {
  const classes = [...new Set(entries.map((entry) => entry.class))];
  return inColumns([
    ['Class', 'Commands', 'Emulated', 'Events'],
    ...classes.map((name) => [name, ...countsOf(entries.filter((entry) => entry.class === name))]),
    ...(classes.length > 1 ? [['all', ...countsOf(entries)]] : []),
  ]);
}

function details(entry: Entry): string[] {
  const { kind, name, id, params, returns, isEmulated } = entry;
  const rows = (label: string, fields: Fields | null): string[][] => {
    const each = Object.entries(fields ?? {});
    if (each.length === 0) return [['', label, fields ? '(no fields)' : '(none)']];
    return each.map((field, index) => ['', index === 0 ? label : '', ...field]);
  };
  return [
    `${kind} ${name}: class ${hex(id >> 8)}, id ${hex(id & 0xff)}, ${isEmulated ? '' : 'not '}emulated`,
    ...inColumns([...rows(kind, params), ...(returns === undefined ? [] : rows('response', returns))]),
    `  APIs with this name: ${APIS.filter((api) => dialectOf(api).messages.has(entry)).join(', ')}`,
  ];
}

function print({ messages }: Dialect, { entries, results }: Matches): void {
  const isOneName = new Set(entries.map(({ name }) => name)).size <= 1;
  const sections = [
    [messages.title],
    ...(isOneName ? entries.map(details) : [inColumns(entries.map(entryRow)), countsByClass(entries)]),
    results.map(([name, code]) => `result   ${hex(code, 4)}  ${name}`),
  ];
  console.log(sections.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n'));
}

/** Where a name is looked for when no API is given. A prefix from C says which family is meant. */
function likelyApis(word: string): readonly string[] {
  const apis = [...new Set([...SAMPLE_APIS, ...APIS])];
  return word.startsWith('sl_') ? apis.filter((api) => dialectOf(api).family === 'sl_bt') : apis;
}

function find(word: string, apis: readonly string[]): [Dialect, Matches] | undefined {
  // A message's whole name comes first: sl_bt's connection_open is also part of 2.13's le_connection_opened.
  const home = apis.find((api) => entriesOf(dialectOf(api)).some(({ name }) => name === word));
  for (const api of home === undefined ? apis : [home]) {
    for (const matchesIn of [exactMatches, partialMatches]) {
      const matches = matchesIn(dialectOf(api), word);
      if (!isEmpty(matches)) return [dialectOf(api), matches];
    }
  }
  return undefined;
}

function notFound(word: string, api: string | undefined): InputError {
  if (/^\d+\.[\d.]+$/.test(word) && api === undefined) return new InputError(`${word} ${unknownApi(word)}`);
  const dialect = dialectOf(api ?? likelyApis(word)[0]);
  const others = APIS.filter((each) => !isEmpty(exactMatches(dialectOf(each), word)));
  const names = entriesOf(dialect).flatMap((entry) => [entry.name, entry.class]);
  const hint =
    others.length > 0
      ? `; the APIs that have it are ${others.join(', ')}`
      : suggestion(withoutCPrefix(word), [...new Set(names)]) || resultSuggestion(dialect, word);
  const where = api === undefined ? 'any API' : dialect.messages.title;
  return new InputError(`${quoted(word)} is no message, class or result of ${where}${hint}`);
}

/** `name` may also be a version, which then stands for `--api`. */
export function showApi(name: string | undefined, api: string | undefined): void {
  if (name === undefined || (api === undefined && releaseOf(name) !== undefined)) {
    const dialect = dialectOf(name ?? api);
    print(dialect, { entries: entriesOf(dialect), results: [] });
    return;
  }
  const word = name.trim().toLowerCase();
  const found = find(word, api === undefined ? likelyApis(word) : [api]);
  if (!found) throw notFound(word, api);
  print(...found);
}
