/** A YAML or JSON file as plain values that remember how and where they were written. It takes time in proportion to size. */
import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Node,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import { InputError } from '../../gatt-db/input/input-error.ts';
import { LIMITS } from './limits.ts';

export type Path = readonly PropertyKey[];

interface Origin {
  /** Of its key, if it has one. */
  readonly offset: number;
  /** The text of a value that YAML takes for something else: `020106`, `true`, `{pty}`. */
  readonly spelling: string | undefined;
}

type Container = Record<PropertyKey, unknown>;

/** Strings are matched too, so that what looks like a comment inside one is left alone. */
const JSON_COMMENT = /"(?:[^"\\\n]|\\.)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;

function withoutComments(json: string): string {
  return json.replace(JSON_COMMENT, (found) =>
    found.startsWith('"') ? found : found.replace(/[^\n]/g, ' '),
  );
}

function isContainer(value: unknown): value is Container {
  return typeof value === 'object' && value !== null;
}

/** The parser's own words, but for mistakes that come from pasting, whose cause they hide. */
function syntaxProblem({ code, message, pos: [offset] }: YAMLError, text: string): string {
  const [line = ''] = text.slice(text.lastIndexOf('\n', offset - 1) + 1).split('\n', 1);
  if (code === 'MULTIPLE_DOCS') return 'a second document begins here; a file holds one world';
  if (line.startsWith('```')) return 'this line is Markdown; remove it, and the ``` at the end';
  return line.includes('\u00a0') ? 'this line has a no-break space; type a plain one in its place' : message;
}

function spellingOf(node: Node | null): string | undefined {
  if (isScalar(node)) return ['number', 'boolean'].includes(typeof node.value) ? node.source : undefined;
  const [only, second] = isMap(node) && node.flow ? node.items : [];
  return isScalar(only?.key) && only.value === null && !second ? `{${only.key.source ?? ''}}` : undefined;
}

export class YamlFile {
  /** Undefined for a file with nothing in it. */
  readonly contents: unknown;
  readonly #file: string;
  readonly #lines = new LineCounter();
  readonly #origins = new WeakMap<object, Map<PropertyKey, Origin>>();
  readonly #anchors = new Map<string, Node>();
  /** What each alias meant where it was written, since a later anchor may take the same name. */
  readonly #targets = new Map<Node, Node | undefined>();
  readonly #open = new Set<Node>();
  readonly #startOffset: number;
  #values = 0;

  constructor(file: string, text: string) {
    this.#file = file;
    const { errors, contents } = parseDocument(/\.jsonc?$/i.test(file) ? withoutComments(text) : text, {
      lineCounter: this.#lines,
      schema: 'core',
      prettyErrors: false,
      logLevel: 'error',
      // The parser's own check takes the square of the number of keys.
      uniqueKeys: false,
    });
    const [error] = errors;
    if (error) throw this.#error(error.pos[0], syntaxProblem(error, text));
    this.#startOffset = contents?.range[0] ?? 0;
    this.contents = contents ? this.#convert(contents) : undefined;
  }

  /** Where a path begins: at its key, or else at the nearest part of it that exists. */
  lineOf(path: Path): number {
    const offset = path.length === 0 ? this.#startOffset : this.#locate(path)?.origin.offset;
    return offset === undefined ? this.lineOf(path.slice(0, -1)) : this.#lines.linePos(offset).line;
  }

  /** Puts back the text of a value such as `020106`, if it passes `when`. Returns the text if it did. */
  keepAsWritten(path: Path, when: (spelling: string) => boolean = () => true): string | undefined {
    const { parent, key, origin } = this.#locate(path) ?? {};
    if (!parent || key === undefined || typeof parent[key] === 'string') return undefined;
    if (origin?.spelling === undefined || !when(origin.spelling)) return undefined;
    return (parent[key] = origin.spelling);
  }

  #locate(path: Path): { parent: Container; key: PropertyKey; origin: Origin } | undefined {
    const key = path.at(-1) ?? '';
    const parent = path
      .slice(0, -1)
      .reduce((value, step) => (isContainer(value) ? value[step] : undefined), this.contents);
    if (!isContainer(parent)) return undefined;
    const origin = this.#origins.get(parent)?.get(key);
    return origin && { parent, key, origin };
  }

  #error(offset: number | undefined, problem: string): InputError {
    return new InputError(problem, { file: this.#file, line: this.#lines.linePos(offset ?? 0).line });
  }

  #resolve(node: Node | null): Node | null {
    if (!isAlias(node)) return node;
    if (!this.#targets.has(node)) this.#targets.set(node, this.#anchors.get(node.source));
    const target = this.#targets.get(node);
    if (target && !this.#open.has(target)) return target;
    throw this.#error(
      node.range?.[0],
      `the alias *${node.source} ${target ? 'is inside its own anchor' : 'has no anchor before it'}`,
    );
  }

  #convert(written: Node | null, throughAlias = false): unknown {
    const node = this.#resolve(written);
    const isCopy = throughAlias || node !== written;
    if (!node) return null;
    if (!isCopy && !isAlias(node) && node.anchor) this.#anchors.set(node.anchor, node);
    if (isCopy && ++this.#values > LIMITS.aliasedValues) {
      throw this.#error(
        written?.range?.[0],
        `aliases make more than ${LIMITS.aliasedValues} values of this file`,
      );
    }
    if (isScalar(node)) return node.value;
    this.#open.add(node);
    const value = isMap(node)
      ? this.#convertMap(node, isCopy)
      : this.#convertList(isSeq<Node>(node) ? node.items : [], isCopy);
    this.#open.delete(node);
    return value;
  }

  #originOf(start: Node | null, value: Node | null): Origin {
    return { offset: start?.range?.[0] ?? 0, spelling: spellingOf(this.#resolve(value)) };
  }

  #convertList(items: readonly Node[], isCopy: boolean): unknown[] {
    const list = items.map((item) => this.#convert(item, isCopy));
    this.#origins.set(list, new Map(items.map((item, index) => [index, this.#originOf(item, item)])));
    return list;
  }

  #convertMap({ items }: YAMLMap, isCopy: boolean): Container {
    const values = new Map<string, unknown>();
    const origins = new Map<PropertyKey, Origin>();
    const merged: unknown[] = [];
    for (const pair of items as { key: Node | null; value: Node | null }[]) {
      const [key, value] = [this.#convert(pair.key, isCopy), this.#convert(pair.value, isCopy)];
      const name = typeof key === 'string' ? key : JSON.stringify(key);
      if (name === '<<') {
        merged.push(value);
      } else {
        if (values.has(name)) throw this.#error(pair.key?.range?.[0], 'Map keys must be unique');
        values.set(name, value);
        origins.set(name, this.#originOf(pair.key, pair.value));
      }
    }
    for (const source of merged.flat()) {
      if (!isContainer(source))
        throw this.#error(
          items[0] && (items[0].key as Node).range?.[0],
          '<< takes a set of keys and values, or a list of them',
        );
      for (const [name, origin] of this.#origins.get(source) ?? []) {
        if (origins.has(name)) continue;
        values.set(String(name), source[name]);
        origins.set(name, origin);
      }
    }
    const map = Object.fromEntries(values);
    this.#origins.set(map, origins);
    return map;
  }
}
