/** All that the trace viewer's page holds. */
import type { Patch } from './patch.ts';
import type { Row } from './rows.ts';

/** The id of the element that holds a `TraceView` as JSON. */
export const TRACE_ELEMENT_ID = 'trace';

export interface CheckView {
  readonly name: string;
  readonly status: 'passed' | 'failed' | 'skipped' | 'pending';
  readonly why?: string | undefined;
  /** When it was decided. */
  readonly timeUs?: number | undefined;
}

export interface VerdictView {
  readonly passed: boolean;
  readonly checks: readonly CheckView[];
  readonly faults?: readonly { readonly name: string; readonly strikes: number }[] | undefined;
  readonly warnings?: readonly string[] | undefined;
}

/** The patch that gives a node's `NodeState` from that row on. The first is from nothing. */
export type StateChange = readonly [fromRowId: number, patch: Patch];

export interface TracedNode {
  readonly name: string;
  /** `device`, or the kind of peer. */
  readonly kind: string;
  readonly states: readonly StateChange[];
}

export interface TraceView {
  readonly title: string;
  readonly seed: number;
  readonly endUs: number;
  readonly verdict: VerdictView | undefined;
  /** What the page lacks, and why, in sentences. */
  readonly missing: readonly string[];
  /** Those that have rows. */
  readonly nodes: readonly TracedNode[];
  /** The first row for which no state is known. Absent if the whole trace replayed. */
  readonly statesEndId: number | undefined;
  readonly rows: readonly Row[];
  /** The end of the programs' output, and the command that repeats the run, where `run` wrote the page. */
  readonly output?: string | undefined;
  readonly command?: string | undefined;
}
