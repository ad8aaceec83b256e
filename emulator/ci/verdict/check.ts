/** One thing that a run is judged on. The summary, the exit code and the JUnit report all derive from these. */
export type Check =
  | { readonly name: string; readonly status: 'passed' }
  /** A check is skipped when the run was cut short before its turn. */
  | { readonly name: string; readonly status: 'failed' | 'skipped'; readonly why: string };

type Failure = Extract<Check, { why: string }>;

export function failuresOf(checks: readonly Check[]): Failure[] {
  return checks.filter((check): check is Failure => check.status === 'failed');
}
