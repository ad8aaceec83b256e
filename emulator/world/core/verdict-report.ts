/** What a world's verdict says. `run`, `GET /api/verdict`, the TypeScript world and the end of a trace all give this. */
import type { MistakeRule } from '../../../stack/core/context.ts';

/** One thing that a run is judged on. The summary, the exit code and the JUnit report all derive from these. */
export type Check = { readonly name: string } & (
  | { readonly status: 'passed' }
  | {
      /** A check is skipped when the run was cut short before its turn, and pending while the run goes on. */
      readonly status: 'failed' | 'skipped' | 'pending';
      readonly why: string;
      /** Where and when it broke, if that is one moment. */
      readonly node?: string | undefined;
      readonly timeUs?: number | undefined;
    }
);

export type FailedCheck = Extract<Check, { why: string }>;

/** The status of a check that has yet to be met. */
export type Unfinished = FailedCheck['status'];

export interface Mistake {
  readonly node: string;
  readonly timeUs: number;
  readonly rule: MistakeRule;
  readonly why: string;
}

export interface FaultStrikes {
  readonly id: number;
  readonly do: string;
  readonly node: string;
  /** Such as `fault 1 (fail at command flash_ps_save)`. */
  readonly name: string;
  readonly required: boolean;
  readonly strikes: number;
}

export interface VerdictReport {
  /** False while anything is unmet, or once anything has failed. */
  readonly passed: boolean;
  /** What has yet to happen, and what has gone wrong: a sentence for each. */
  readonly unmet: readonly string[];
  readonly failures: readonly string[];
  /** The first of each rule that each device's host broke, but for those that the world allows. */
  readonly mistakes: readonly Mistake[];
  readonly faults: readonly FaultStrikes[];
  /** Why a pass may mean less than it seems, or what may lie behind a failure. */
  readonly warnings: readonly string[];
  readonly checks: readonly Check[];
}

export function failuresOf(checks: readonly Check[]): FailedCheck[] {
  return checks.filter((check): check is FailedCheck => check.status === 'failed');
}
