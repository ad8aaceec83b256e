/** Turns zod's issues into sentences that say what is wrong, and what would be right. */
import type * as z from 'zod';
import { InputError } from '../../gatt-db/input/input-error.ts';
import { suggestion } from '../../gatt-db/input/suggestion.ts';

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

export interface Problem {
  readonly path: PropertyKey[];
  readonly message: string;
}

const MAX_SHOWN_PROBLEMS = 10;
const MAX_SHOWN_LENGTH = 60;
const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'a set of keys and values',
  record: 'a set of keys and values',
};

function valueAt(root: unknown, path: Path): unknown {
  return path.reduce<unknown>(
    (value, key) => (typeof value === 'object' && value !== null ? Reflect.get(value, key) : undefined),
    root,
  );
}

function shown(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'this list' : 'this';
  const text = typeof value === 'string' ? JSON.stringify(value) : String(value);
  return text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text;
}

/** A problem with a key has no use for its value. */
function withValue(value: unknown, message: string): string {
  return message.startsWith('no such ') ? message : `${shown(value)} ${message}`;
}

/** Words an issue for which the schema has none of its own. Only here is the schema at hand, to suggest from. */
export function wordIssue(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    case 'unrecognized_keys':
      return Object.keys(Reflect.get(issue.inst ?? {}, 'shape') as object).join(' ');
    case 'invalid_value':
      return `is not known${suggestion(String(issue.input), issue.values.map(String))}`;
    case 'invalid_union': {
      const { discriminator, options } = issue as { discriminator?: string; options?: unknown[] };
      if (discriminator === undefined || !options) return 'is of the wrong kind';
      return `is not known${suggestion(String(valueAt(issue.input, [discriminator])), options.map(String))}`;
    }
    case 'too_big':
      return `must ${issue.origin === 'number' || issue.origin === 'int' ? 'be' : 'have a length of'} at most ${issue.maximum}`;
    case 'too_small':
      return issue.origin === 'number' || issue.origin === 'int'
        ? `must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}`
        : `must have a length of at least ${issue.minimum}`;
    default:
      return undefined;
  }
}

/** Of a union's branches, the one that the value was most likely meant for. */
function likeliestBranch(branches: Issue[][], value: unknown): Issue[] | undefined {
  const fitsKind = (issue: Issue): boolean => {
    if (issue.path.length > 0) return true;
    if (issue.code === 'invalid_value') return issue.values.some((choice) => typeof choice === typeof value);
    return issue.code !== 'invalid_type';
  };
  return branches.filter((issues) => issues.every(fitsKind)).sort((a, b) => a.length - b.length)[0];
}

function flatten(issues: readonly Issue[], root: unknown, base: Path): Problem[] {
  return issues.flatMap((issue): Problem[] => {
    const path = [...base, ...issue.path];
    const value = valueAt(root, path);
    if (issue.code === 'unrecognized_keys') {
      const known = issue.message.split(' ');
      return issue.keys.map((key, index) => ({
        path: [...path, key],
        message: `no such key${index < MAX_SHOWN_PROBLEMS ? suggestion(key, known) : ''}`,
      }));
    }
    const branch = issue.code === 'invalid_union' ? likeliestBranch(issue.errors, value) : undefined;
    if (branch && value !== undefined) return flatten(branch, root, path);
    if (value !== undefined) return [{ path, message: withValue(value, issue.message) }];
    return [
      {
        path,
        message:
          issue.code === 'custom'
            ? issue.message
            : `missing; it ${issue.message.replace(/^is not known/, 'is needed')}`,
      },
    ];
  });
}

/** Unknown keys come first: a misspelt key also causes a missing one. */
export function findProblems(schema: z.ZodType, value: unknown): Problem[] {
  const { error } = schema.safeParse(value, { error: wordIssue });
  const isUnknownKey = ({ message }: Problem): number => Number(message.startsWith('no such key'));
  return flatten(error?.issues ?? [], value, []).sort((a, b) => isUnknownKey(b) - isUnknownKey(a));
}

function pathText(path: Path): string {
  const step = (key: PropertyKey): string =>
    typeof key === 'string' && key.length <= MAX_SHOWN_LENGTH && /^[\w$-]+$/.test(key)
      ? `.${key}`
      : `[${shown(key)}]`;
  return path.map(step).join('').replace(/^\./, '');
}

/** One line for each problem, led by its place if `locate` is given. */
export function problemError(
  problems: readonly Problem[],
  locate: (path: Path) => string = () => '',
): InputError {
  const lines = problems
    .slice(0, MAX_SHOWN_PROBLEMS)
    .map(({ path, message }) => `${locate(path)}${path.length > 0 ? `${pathText(path)}: ` : ''}${message}`);
  if (problems.length > lines.length) lines.push(`and ${problems.length - lines.length} more`);
  return new InputError(lines.join('\n'));
}

/** Throws an InputError for any problems of a value that fits its schema. */
export function requireNoProblems(value: unknown, problems: Iterable<Problem>): void {
  const found = [...problems].map(({ path, message }) => ({
    path,
    message: withValue(valueAt(value, path), message),
  }));
  if (found.length > 0) throw problemError(found);
}

/** Returns the value if it fits the schema, and otherwise throws an InputError. */
export function validated<Value>(schema: z.ZodType<Value>, value: unknown): Value {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw problemError(findProblems(schema, value));
}
