import type { Database } from '../../gatt-db/database.ts';
import type { PsStore } from '../../ps-store/store.ts';
import type { Address } from '../../radio/address.ts';
import type { Scheduler } from '../../radio/base/clock.ts';
import type { Random } from '../../radio/base/random.ts';
import type { Radio } from '../../radio/radio.ts';
import type { FactName, Facts } from '../facts/index.ts';
import type { Terms } from '../facts/terms.ts';
import type { Behavior } from './behavior.ts';

/** What a firmware image fixes when it is built. */
export interface Limits {
  readonly connections: number;
  readonly advertisers: number;
  readonly softTimers: number;
  readonly periodicTrains: number;
  readonly syncs: number;
  /** How much may wait to be sent, over all links. */
  readonly bufferBytes: number;
}

/** What a reset starts: the application, the UART bootloader, or the over-the-air loader. */
export type BootMode = 'application' | 'bootloader' | 'ota';

/** The rules that a host can break, beyond giving a command wrong parameters. docs/ci.md lists them. */
export const MISTAKE_RULES = [
  'command-before-response',
  'command-during-boot',
  'malformed-command',
  'repeated-refusal',
  'wrong-baud',
  'flash-wear',
  'unconfirmed-indication',
  'unanswered-user-request',
  'unanswered-pairing-request',
  'overlapping-procedure',
  'tx-power-while-busy',
  'long-halt',
  'reserved-value',
  'truncated-value',
  'malformed-advertising-data',
  'dfu-sequence',
] as const;

export type MistakeRule = (typeof MISTAKE_RULES)[number];

/** How the firmware speaks: to its host, and to the person reading the log. */
export interface Reporter {
  readonly terms: Terms;
  /** Tells the host what has happened. A fact that has a cause must say `why`. */
  report<Name extends FactName>(name: Name, fact: Facts[Name], why?: string): void;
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
  readonly behavior: Behavior;
  /** Whether the image leaves it to the host to keep the bonds. */
  readonly externalBonding: boolean;
  /** The public or static address in force. A host may change it until the next reset. */
  identity: Address;
  /** Resets the chip. Nothing of this boot may be used afterwards. */
  reset(mode: BootMode): void;
}
