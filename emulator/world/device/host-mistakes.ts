/** The host mistakes that no single command shows, only its repetition. */
import { hex } from '../../../radio/base/bytes.ts';
import { MS, SECOND } from '../../../radio/base/clock.ts';
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import type { Command, Event, Response } from '../../../stack/bgapi/messages.ts';
import { SUCCESS } from '../../../stack/bgapi/result-table.ts';
import type { NodeContext } from '../core/node.ts';

const REFUSALS_IN_A_ROW = 5;
/** A host that leaves this long between its tries is polling, where the answer can change. */
const POLL_US = 100 * MS;
const WEAR_WINDOW_US = 60 * SECOND;
/** The limit on all writes lets a host fill each key of a new device's store, twice over. */
const MAX_WRITES = { ofOneThing: 20, inAll: 300 };

export class RepeatedMistakes {
  readonly #context: NodeContext;
  readonly #dialect: Dialect;
  /** Each command's latest permanent error, unless it has had another answer since. */
  readonly #refusals = new Map<string, { readonly why: string | undefined; count: number; atUs: number }>();
  readonly #writes = new Map<string, { readonly sinceUs: number; count: number }>();

  constructor(context: NodeContext, dialect: Dialect) {
    this.#dialect = dialect;
    this.#context = context;
  }

  /** Takes a command as the host meant it, and the answer that the chip itself gave. */
  note(command: Command, response: Response): void {
    const { permanentErrors, writeFlash } = this.#dialect.roles;
    const result = Number(response.params.result);
    if (permanentErrors.has(result)) this.#noteRefusal(response);
    else if (this.#refusals.size > 0) this.#refusals.delete(command.name);
    if (result === SUCCESS && writeFlash.has(command.name)) this.#noteWrite(command);
  }

  /** Once a handle is valid anew, the same refusal as before is a new one. */
  noteEvent({ name }: Event): void {
    if (this.#refusals.size > 0 && this.#dialect.roles.openHandles.has(name)) this.#refusals.clear();
  }

  /** The reason names the parameter and the value at fault, so the same reason is the same mistake. */
  #noteRefusal({ name, params, why }: Response): void {
    const last = this.#refusals.get(name);
    const { nowUs } = this.#context.clock;
    const { results } = this.#dialect;
    const awaitsHandle =
      params.result === results.of('no-such-connection') || params.result === results.of('no-such-sync');
    const isPoll = awaitsHandle && nowUs - (last?.atUs ?? nowUs) >= POLL_US;
    const refusal = last && last.why === why && !isPoll ? last : { why, count: 0, atUs: nowUs };
    refusal.atUs = nowUs;
    this.#refusals.set(name, refusal);
    if (++refusal.count !== REFUSALS_IN_A_ROW) return;
    this.#context.observe({
      kind: 'mistake',
      rule: 'repeated-refusal',
      why: `${name} has got ${this.#dialect.results.describe(Number(params.result))} ${REFUSALS_IN_A_ROW} times in a row, and trying again cannot help: ${why ?? ''}`,
    });
  }

  #noteWrite({ name, params: { key } }: Command): void {
    // It may have made room in a full store.
    this.#refusals.delete(this.#dialect.roles.saveKey);
    const what = typeof key === 'number' ? `${name} of key ${hex(key, 4)}` : name;
    if (!this.#countWrite(what, MAX_WRITES.ofOneThing))
      this.#countWrite('a write to flash', MAX_WRITES.inAll);
  }

  /** Returns whether this has been reported in the present window. */
  #countWrite(what: string, limit: number): boolean {
    const { nowUs } = this.#context.clock;
    const last = this.#writes.get(what);
    const writes = last && nowUs - last.sinceUs < WEAR_WINDOW_US ? last : { sinceUs: nowUs, count: 0 };
    this.#writes.set(what, writes);
    if (++writes.count === limit) {
      this.#context.observe({
        kind: 'mistake',
        rule: 'flash-wear',
        why: `${what} has run ${limit} times within ${WEAR_WINDOW_US / SECOND} s; flash wears out, so write it only when the value must be kept`,
      });
    }
    return writes.count >= limit;
  }
}
