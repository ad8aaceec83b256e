/** XML as a tree of elements. saxes never opens a file or expands a declared entity. */
import { SaxesParser } from 'saxes';
import { InputError, printable, type Place } from '../input/input-error.ts';
import { Element } from './element.ts';
import { lineBreaksIn, readSource } from './source.ts';

const MAX_DEPTH = 32;
const MAX_ELEMENTS = 20_000;
const BARE_AMPERSAND = /&(?!#?\w+;)/;

/** The root element of a file. */
export function readXml(file: string): Element {
  const { markup, linesSkipped } = readSource(file);
  return new TreeBuilder(markup, file, linesSkipped).build();
}

class TreeBuilder {
  readonly #parser = new SaxesParser({ position: false });
  readonly #markup: string;
  readonly #file: string;
  readonly #linesSkipped: number;
  readonly #open: Element[] = [];
  #root: Element | undefined;
  #lastClosed: Element | undefined;
  #elements = 0;
  /** Where the last comment or CDATA section ended. In those, an & is only a character. */
  #literalEnd = 0;

  constructor(markup: string, file: string, linesSkipped: number) {
    this.#markup = markup;
    this.#file = file;
    this.#linesSkipped = linesSkipped;
    this.#parser.on('doctype', (doctype) => this.#checkDoctype(doctype));
    this.#parser.on('opentagstart', ({ name }) => this.#begin(name));
    this.#parser.on('attribute', ({ name, value }) => this.#addAttribute(name.toLowerCase(), value.trim()));
    this.#parser.on('text', (text) => this.#addText(text));
    this.#parser.on('comment', () => (this.#literalEnd = this.#parser.position));
    this.#parser.on('cdata', (text) => {
      this.#addText(text);
      this.#literalEnd = this.#parser.position;
    });
    this.#parser.on('closetag', () => (this.#lastClosed = this.#open.pop()));
    this.#parser.on('error', ({ message }) => this.#failMalformed(message));
  }

  build(): Element {
    this.#parser.write(this.#markup).close();
    return this.#root ?? this.#fail('the file has no element');
  }

  #checkDoctype(doctype: string): void {
    if (!doctype.includes('[')) return;
    this.#fail(
      'entities and other declarations in a DOCTYPE are never read; remove it',
      lineBreaksIn(doctype),
    );
  }

  #begin(name: string): void {
    if (this.#open.length === MAX_DEPTH) this.#fail(`elements are nested more than ${MAX_DEPTH} deep`);
    if (++this.#elements > MAX_ELEMENTS) this.#fail(`the file has more than ${MAX_ELEMENTS} elements`);
    // The parser has read the character after the name, which may have been a line break.
    const element = new Element(name.toLowerCase(), this.#place(this.#parser.column === 0 ? 1 : 0));
    this.#open.at(-1)?.children.push(element);
    this.#open.push(element);
    this.#root ??= element;
  }

  #addAttribute(name: string, value: string): void {
    const attributes = this.#open.at(-1)?.attributes;
    if (attributes?.has(name)) this.#fail(`the attribute ${printable(name)} is given twice`);
    attributes?.set(name, { value, place: this.#place() });
  }

  #addText(text: string): void {
    const element = this.#open.at(-1);
    if (element) element.text += text;
  }

  /** saxes words two common slips in a way that does not say what to mend. */
  #failMalformed(message: string): never {
    const closed = this.#lastClosed;
    if (message.startsWith('unexpected close tag') && closed) {
      const opening = `the element on line ${closed.place.line ?? 1}`;
      this.#fail(`malformed XML: expected </${printable(closed.name)}>, to close ${opening}`);
    }
    // After a bare &, saxes reads on to the next semicolon or the end of the file before it objects.
    const suspect = this.#markup.slice(this.#literalEnd, this.#parser.position);
    const ampersand = suspect.search(BARE_AMPERSAND);
    if (ampersand >= 0) {
      this.#fail(
        'malformed XML: an & that begins no entity; write it as &amp;',
        lineBreaksIn(suspect.slice(ampersand)),
      );
    }
    this.#fail(`malformed XML: ${printable(message.replace(/\.$/, ''))}`);
  }

  #place(linesBack = 0): Place {
    return { file: this.#file, line: this.#linesSkipped + this.#parser.line - linesBack };
  }

  #fail(problem: string, linesBack = 0): never {
    throw new InputError(problem, this.#place(linesBack));
  }
}
