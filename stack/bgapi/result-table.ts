/** A dialect's result codes: their names, and the code that it gives to each cause. */
import { hex } from '../../radio/base/bytes.ts';
import { hciCause, type Cause, type CodedCause, type StackCause } from '../facts/cause.ts';

export const SUCCESS = 0;

/** What each dialect calls it. */
const SUCCESS_NAMES = ['success', 'ok'];
const LOW_BYTE = 0xff;

/** The high byte under which each layer's own error codes are passed on. */
type Blocks = Readonly<Record<Exclude<CodedCause['layer'], 'result'>, number>>;

export class ResultTable<Name extends string = string> {
  readonly codes: Readonly<Record<Name, number>>;
  readonly #causes: Readonly<Record<StackCause, Name>>;
  readonly #blocks: Blocks;
  readonly #namesInC: (name: string, code: number) => string[];
  #spellings: ReadonlyMap<string, number> | undefined;
  readonly #names: ReadonlyMap<number, string>;

  constructor(
    codes: Readonly<Record<Name, number>>,
    causes: Readonly<Record<StackCause, NoInfer<Name>>>,
    blocks: Blocks,
    namesInC: (name: string, code: number) => string[],
  ) {
    this.#namesInC = namesInC;
    this.codes = codes;
    this.#causes = causes;
    this.#blocks = blocks;
    this.#names = new Map(Object.entries<number>(codes).map(([name, code]) => [code, name]));
  }

  /** With no cause, success. */
  of(cause: Cause | undefined): number {
    if (cause === undefined) return SUCCESS;
    if (typeof cause === 'string') return this.codes[this.#causes[cause]];
    return cause.layer === 'result' ? cause.code : this.#blocks[cause.layer] | cause.code;
  }

  /** A cause that gives this result. */
  causeOf(result: number): CodedCause {
    const isHci = (result & ~LOW_BYTE) === this.#blocks.hci;
    return isHci ? hciCause(result & LOW_BYTE) : { layer: 'result', code: result };
  }

  /** The code of each name that a user may write: the table's own, and those in C, in lower case. */
  get spellings(): ReadonlyMap<string, number> {
    const own = Object.entries<number>(this.codes);
    return (this.#spellings ??= new Map([
      ...SUCCESS_NAMES.map((name) => [name, SUCCESS] as const),
      ...own.flatMap(([name, code]) => this.#namesInC(name, code).map((each) => [each, code] as const)),
      ...own,
    ]));
  }

  /** The result that a user means: one of its names, or its code in hex as `0x0181`, `0181` or `103e`. */
  parse(written: string): number | undefined {
    const isHex = /^(0x0*[\da-f]{1,4}|0+[\da-f]{2,4}|\d(?!\d+$)[\da-f]{3})$/i.test(written);
    return isHex ? parseInt(written, 16) : this.spellings.get(written.toLowerCase());
  }

  nameOf(result: number): string | undefined {
    return this.#names.get(result);
  }

  describeCause(cause: Cause): string {
    return this.describe(this.of(cause));
  }

  /** `wrong_state (0x0181)`, or the number alone for a code that has no name. */
  describe(result: number): string {
    const name = this.nameOf(result);
    if (name === undefined) return hex(result, 4);
    return result === SUCCESS ? name : `${name} (${hex(result, 4)})`;
  }
}
