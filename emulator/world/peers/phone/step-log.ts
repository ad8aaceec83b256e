/** What became of a phone's latest steps, its own and those from outside. It outlasts the phone's resets. */
import type { OutsideStep } from '../../../config/phone-steps.ts';

const MAX_OUTCOMES = 100;

export interface StepOutcome {
  /** Counts from 1 for each phone. */
  readonly id: number;
  readonly step: OutsideStep;
  readonly status: 'pending' | 'passed' | 'failed';
  /** Why it failed. */
  readonly error?: string;
  /** The value that a `read` or a `wait` received. */
  readonly hex?: string;
}

export class StepLog {
  readonly #outcomes = new Map<number, StepOutcome>();
  /** For each pending step, who waits for its end. */
  readonly #pending = new Map<number, ((outcome: StepOutcome) => void)[]>();
  #lastId = 0;

  get all(): StepOutcome[] {
    return [...this.#outcomes.values()];
  }

  get lastId(): number {
    return this.#lastId;
  }

  get(id: number): StepOutcome | undefined {
    return this.#outcomes.get(id);
  }

  /** Returns the step's id. */
  add(step: OutsideStep): number {
    const id = ++this.#lastId;
    this.#outcomes.set(id, { id, step, status: 'pending' });
    this.#pending.set(id, []);
    const oldest = this.#outcomes.size > MAX_OUTCOMES && this.all.find(({ status }) => status !== 'pending');
    if (oldest) this.#outcomes.delete(oldest.id);
    return id;
  }

  pass(id: number, value?: Buffer): void {
    this.#end(id, { status: 'passed', ...(value && { hex: value.toString('hex') }) });
  }

  fail(id: number, error: string): void {
    this.#end(id, { status: 'failed', error });
  }

  failPending(error: string): void {
    for (const id of this.#pending.keys()) this.fail(id, error);
  }

  /** Calls `listener` when the step ends, or at once if it has. */
  onEnd(id: number, listener: (outcome: StepOutcome) => void): void {
    const outcome = this.#outcomes.get(id);
    if (outcome && outcome.status !== 'pending') listener(outcome);
    else this.#pending.get(id)?.push(listener);
  }

  #end(id: number, result: Omit<StepOutcome, 'id' | 'step'>): void {
    const [begun, listeners] = [this.#outcomes.get(id), this.#pending.get(id)];
    if (!begun || !listeners) return;
    const outcome = { ...begun, ...result };
    this.#outcomes.set(id, outcome);
    this.#pending.delete(id);
    for (const listener of listeners) listener(outcome);
  }
}
