import type { Database } from '../gatt-db/database.ts';
import type { PsStore } from '../ps-store/store.ts';
import type { Address } from '../radio/address.ts';
import type { Scheduler } from '../radio/clock.ts';
import type { Radio } from '../radio/radio.ts';
import type { Random } from '../radio/random.ts';
import type { EventName, EventParams } from './bgapi/messages.ts';
import type { BootMode } from './program.ts';

/** What a firmware image fixes when it is built. */
export interface Limits {
  readonly connections: number;
  readonly advertisers: number;
  readonly softTimers: number;
  readonly syncs: number;
  /** How much may wait to be sent, over all links. */
  readonly bufferBytes: number;
}

export const STOCK_LIMITS: Limits = {
  connections: 8,
  advertisers: 2,
  softTimers: 4,
  syncs: 2,
  bufferBytes: 4096,
};

/** The rules that a host can break, beyond giving a command wrong parameters. docs/ci.md lists them. */
export type MistakeRule =
  | 'command-before-response'
  | 'command-during-boot'
  | 'malformed-command'
  | 'repeated-refusal'
  | 'wrong-baud'
  | 'flash-wear'
  | 'unconfirmed-indication'
  | 'unanswered-user-request'
  | 'unanswered-pairing-request'
  | 'overlapping-procedure'
  | 'tx-power-while-busy'
  | 'long-halt'
  | 'reserved-value'
  | 'truncated-value'
  | 'malformed-advertising-data'
  | 'dfu-sequence';

/** How the firmware speaks: to its host, and to the person reading the log. */
export interface Reporter {
  /** Sends an event to the host. One that carries a non-zero result must say `why`. */
  emit<Name extends EventName>(name: Name, params: EventParams<Name>, why?: string): void;
  /** Explains something that the host is not told of, such as an ATT error sent to a peer. */
  explain(why: string): void;
  /** Points out a host's mistake that the chip lets pass. */
  mistake(rule: MistakeRule, why: string): void;
}

/** What every part of the firmware is given, for the length of one boot. */
export interface Context extends Reporter {
  /** A reset cancels every timer set on it. */
  readonly clock: Scheduler;
  /** Differs at each boot. Fork it once for each purpose. */
  readonly random: Random;
  readonly radio: Radio;
  readonly store: PsStore;
  readonly database: Database;
  readonly limits: Limits;
  /** The public or static address in force since this boot. */
  readonly identity: Address;
  /** Resets the chip. Nothing of this boot may be used afterwards. */
  reset(mode: BootMode): void;
}
