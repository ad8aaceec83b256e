import { InputError, quoted, type Place } from '../input/input-error.ts';

const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

/** An XML element that knows where it was written. Names are in lower case, and attribute values are trimmed. */
export class Element {
  readonly name: string;
  readonly place: Place;
  readonly attributes = new Map<string, { readonly value: string; readonly place: Place }>();
  readonly children: Element[] = [];
  text = '';

  constructor(name: string, place: Place) {
    this.name = name;
    this.place = place;
  }

  all(name: string): Element[] {
    return this.children.filter((child) => child.name === name);
  }

  /** The child of a kind that may appear once. */
  one(name: string): Element | undefined {
    const [first, second] = this.all(name);
    if (second) throw new InputError(`<${this.name}> has a second <${name}>; keep one`, second.place);
    return first;
  }

  /** An empty attribute counts as an absent one, since the editor writes its empty fields out. */
  string(name: string): string | undefined {
    const value = this.attributes.get(name)?.value;
    return value === '' ? undefined : value;
  }

  required(name: string): string {
    const value = this.string(name);
    if (value === undefined) throw new InputError(`<${this.name}> needs the attribute ${name}`, this.place);
    return value;
  }

  boolean(name: string): boolean | undefined {
    return this.#parsed(name, 'true or false', (text) => BOOLEANS.get(text));
  }

  number(name: string): number | undefined {
    const parse = (text: string): number | undefined =>
      /^(\d{1,9}|0x[\da-f]{1,8})$/.test(text) ? Number(text) : undefined;
    return this.#parsed(name, 'a whole number of bytes', parse);
  }

  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    return this.#parsed(name, `one of ${choices.join(', ')}`, (text) =>
      choices.find((each) => each === text),
    );
  }

  placeOf(attribute: string): Place {
    return this.attributes.get(attribute)?.place ?? this.place;
  }

  #parsed<Value>(
    name: string,
    expected: string,
    parse: (text: string) => Value | undefined,
  ): Value | undefined {
    const text = this.string(name);
    if (text === undefined) return undefined;
    const value = parse(text.toLowerCase());
    if (value === undefined)
      throw new InputError(`${name}=${quoted(text)} must be ${expected}`, this.placeOf(name));
    return value;
  }
}
