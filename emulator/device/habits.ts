/** The host mistakes that no single command shows, only its repetition. */
import { hex } from '../../radio/bytes.ts';
import { SECOND } from '../../radio/clock.ts';
import type { Command, CommandName, Event, EventName, Response } from '../../stack/bgapi/messages.ts';
import { describeResult, results } from '../../stack/bgapi/results.ts';
import type { Site } from '../world/node.ts';

const REFUSALS_IN_A_ROW = 5;
const WEAR_WINDOW_US = 60 * SECOND;
/** The limit on all writes lets a host fill each key of a new device's store, twice over. */
const MAX_WRITES = { ofOneThing: 20, inAll: 300 };

/** Waiting cannot clear these, as it can a full buffer or a procedure that is still running. */
const LASTING_REFUSALS: ReadonlySet<unknown> = new Set([
  results.invalid_conn_handle,
  results.invalid_param,
  results.not_implemented,
  results.invalid_command,
  results.command_too_long,
  results.not_supported,
  results.invalid_sync_handle,
  results.invalid_command_parameters,
  results.invalid_handle,
  results.invalid_offset,
  results.invalid_att_length,
  results.user_attribute,
  results.ps_store_full,
]);

/** After these a handle is valid anew, so the same refusal as before is a new one. */
const FRESH_STARTS: ReadonlySet<EventName> = new Set(['system_boot', 'le_connection_opened', 'sync_opened']);

const WRITES_FLASH: ReadonlySet<CommandName> = new Set([
  'flash_ps_save',
  'flash_ps_erase',
  'flash_ps_erase_all',
  'system_set_identity_address',
]);

export class Habits {
  readonly #site: Site;
  /** Each command's latest lasting refusal, unless it has had another answer since. */
  readonly #refusals = new Map<CommandName, { readonly why: string | undefined; count: number }>();
  readonly #writes = new Map<string, { readonly sinceUs: number; count: number }>();

  constructor(site: Site) {
    this.#site = site;
  }

  /** Takes a command as the host meant it, and the answer that the chip itself gave. */
  note(command: Command, response: Response): void {
    const { result } = response.params;
    if (LASTING_REFUSALS.has(result)) this.#noteRefusal(response);
    else if (this.#refusals.size > 0) this.#refusals.delete(command.name);
    if (result === results.success && WRITES_FLASH.has(command.name)) this.#noteWrite(command);
  }

  noteEvent({ name }: Event): void {
    if (this.#refusals.size > 0 && FRESH_STARTS.has(name)) this.#refusals.clear();
  }

  /** The reason names the parameter and the value at fault, so the same reason is the same mistake. */
  #noteRefusal({ name, params, why }: Response): void {
    const last = this.#refusals.get(name);
    const refusal = last && last.why === why ? last : { why, count: 0 };
    this.#refusals.set(name, refusal);
    if (++refusal.count !== REFUSALS_IN_A_ROW) return;
    this.#site.observe({
      kind: 'mistake',
      rule: 'repeated-refusal',
      why: `${name} has got ${describeResult(Number(params.result))} ${REFUSALS_IN_A_ROW} times in a row, and trying again cannot help: ${why ?? ''}`,
    });
  }

  #noteWrite({ name, params: { key } }: Command): void {
    // It may have made room in a full store.
    this.#refusals.delete('flash_ps_save');
    const what = typeof key === 'number' ? `${name} of key ${hex(key, 4)}` : name;
    if (!this.#countWrite(what, MAX_WRITES.ofOneThing))
      this.#countWrite('a write to flash', MAX_WRITES.inAll);
  }

  /** Returns whether this has been reported in the present window. */
  #countWrite(what: string, limit: number): boolean {
    const { nowUs } = this.#site.clock;
    const last = this.#writes.get(what);
    const writes = last && nowUs - last.sinceUs < WEAR_WINDOW_US ? last : { sinceUs: nowUs, count: 0 };
    this.#writes.set(what, writes);
    if (++writes.count === limit) {
      this.#site.observe({
        kind: 'mistake',
        rule: 'flash-wear',
        why: `${what} has run ${limit} times within ${WEAR_WINDOW_US / SECOND} s; flash wears out, so write it only when the value must be kept`,
      });
    }
    return writes.count >= limit;
  }
}
