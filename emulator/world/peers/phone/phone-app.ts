/**
 * A phone, for one boot. It runs one step at a time: those from outside first, and then the next of its own.
 * A failed step of its own ends the round, and fails the run; one from outside only shows as an error.
 */
import { results } from '../../../../stack/bgapi/v2/messages/results.ts';
import { durationMs } from '../../../config/duration.ts';
import type { PeerOf } from '../../../config/peers.ts';
import { timingOf } from '../../../config/phone-profiles.ts';
import type { OutsideStep, Step } from '../../../config/phone-steps.ts';
import { CommandError } from '../../host/host.ts';
import type { AppChip } from '../../scripts/app.ts';
import { Central } from './central.ts';
import type { GattCache } from './gatt-cache.ts';
import { Prompts } from './prompts.ts';
import type { StepLog } from './step-log.ts';
import { StepFailure, type Task } from './task.ts';
import { timingFields } from './timing.ts';
import type { PhoneView } from './view.ts';

const DEFAULT_TIMEOUT = '30s';
/** Between two rounds of the steps. */
const REST_MS = 1000;
const MAX_WAITING_STEPS = 16;
const ORDERLY_CLOSES: number[] = [
  results.remote_user_terminated,
  results.connection_terminated_by_local_host,
];

interface Job {
  readonly step: Step;
  /** Its place among the phone's own steps, from 1. */
  readonly number?: number;
  /** Its entry in the log. One of the phone's own gets that as it begins. */
  readonly id?: number;
}

interface Running extends Job {
  readonly id: number;
  readonly task: Task<unknown>;
  readonly stopTimer: (() => void) | undefined;
  awaited: string;
}

/** What outlasts a boot. */
export interface PhoneParts {
  readonly log: StepLog;
  readonly cache: GattCache | undefined;
  readonly onFailure: (why: string) => void;
}

export class PhoneApp {
  readonly #chip: AppChip;
  readonly #spec: PeerOf<'phone'>;
  readonly #onFailure: (why: string) => void;
  readonly #log: StepLog;
  readonly #central: Central;
  readonly #prompts: Prompts;
  readonly #outside: Job[] = [];
  #own: Job[] = [];
  #running: Running | undefined;
  #passedRound = false;
  #error: string | undefined;

  constructor(chip: AppChip, spec: PeerOf<'phone'>, { log, cache, onFailure }: PhoneParts) {
    this.#chip = chip;
    this.#spec = spec;
    this.#log = log;
    this.#onFailure = onFailure;
    const timing = timingOf(spec);
    if (spec.timing) chip.call('le_gap_set_conn_parameters', timingFields(timing));
    const discoveryTiming = spec.discoveryInterval
      ? timingFields({ ...timing, interval: spec.discoveryInterval, latency: 0 })
      : undefined;
    this.#central = new Central(chip, { cache, discoveryTiming }, () => this.#resume());
    this.#prompts = new Prompts(chip, spec);
    chip.on('le_connection_closed', ({ reason }, { why }) => {
      if (ORDERLY_CLOSES.includes(reason)) return;
      if (this.#running?.step.do !== 'leave' && this.#running?.step.do !== 'connect') this.#error = why;
    });
    this.#beginRound();
  }

  get view(): PhoneView {
    const { scanner, link } = this.#central;
    return {
      heard: [...scanner.heard.values()],
      connection: link?.view,
      prompt: this.#prompts.pending,
      step: this.#running?.step,
      error: this.#error,
    };
  }

  /** What is left to do until one round has gone through. */
  get unfinished(): string | undefined {
    if (this.#passedRound || !this.#spec.steps?.length) return undefined;
    const running = this.#running?.number === undefined ? undefined : this.#running;
    const job = running ?? this.#own[0];
    if (!job) return this.#spec.repeat ? 'it is about to try its steps again' : undefined;
    return `${describeJob(job)} ${running ? `is waiting for ${this.#awaited(running)}` : 'has not begun'}`;
  }

  take(step: OutsideStep, id: number): void {
    this.#error = undefined;
    try {
      if (step.do === 'answer') {
        this.#prompts.answer(step);
        this.#log.pass(id);
      } else if (this.#outside.length < MAX_WAITING_STEPS) {
        this.#outside.push({ step, id });
      } else {
        throw new StepFailure(`${MAX_WAITING_STEPS} steps are waiting already`);
      }
    } catch (error) {
      this.#report({ step, id }, error);
    }
    this.#startNext();
  }

  #beginRound(): void {
    this.#own = (this.#spec.steps ?? []).map((step, index) => ({ step, number: index + 1 }));
    this.#startNext();
  }

  #startNext(): void {
    while (!this.#running) {
      const job = this.#outside.shift() ?? this.#own.shift();
      if (!job) return;
      const task = this.#central.perform(job.step);
      const id = job.id ?? this.#log.add(job.step);
      this.#running = { ...job, id, task, stopTimer: this.#setTimeout(job.step), awaited: '' };
      this.#advance(this.#running);
    }
  }

  #setTimeout(step: Step): (() => void) | undefined {
    if (step.do === 'scan' || (step.do === 'wait' && step.for !== undefined)) return undefined;
    const timeout = step.timeout ?? DEFAULT_TIMEOUT;
    return this.#chip.after(durationMs(timeout), () => {
      if (this.#running)
        this.#resume(new StepFailure(`it waited ${timeout} for ${this.#awaited(this.#running)}`));
    });
  }

  #resume(failure?: StepFailure): void {
    if (this.#running) this.#advance(this.#running, failure);
    this.#startNext();
  }

  /** Runs a step until it has to wait, or has ended. */
  #advance(running: Running, failure?: StepFailure): void {
    try {
      const progress = failure ? running.task.throw(failure) : running.task.next();
      if (!progress.done) {
        running.awaited = progress.value;
        return;
      }
      this.#log.pass(running.id, Buffer.isBuffer(progress.value) ? progress.value : undefined);
      if (running.number !== undefined && this.#own.length === 0) {
        this.#passedRound = true;
        this.#error = undefined;
      }
    } catch (error) {
      this.#report(running, error);
      if (running.number !== undefined) this.#own = [];
    }
    running.stopTimer?.();
    this.#running = undefined;
    const endsRound = running.number !== undefined && this.#own.length === 0;
    if (endsRound && this.#spec.repeat) this.#rest();
  }

  /** Each round starts with no connection, as a peer that still had one would not be advertising. */
  #rest(): void {
    this.#outside.unshift({ step: { do: 'leave' } });
    this.#chip.after(REST_MS, () => this.#beginRound());
  }

  #awaited({ awaited }: Running): string {
    return this.#prompts.pending?.kind === 'enter' ? 'a passkey, which pairing.passkey would give' : awaited;
  }

  #report(job: { step: OutsideStep; id: number; number?: number }, error: unknown): void {
    if (!(error instanceof StepFailure || error instanceof CommandError)) throw error;
    this.#error = `${describeJob(job)} failed: ${error.message}`;
    this.#log.fail(job.id, error.message);
    if (job.number === undefined) this.#chip.log(this.#error);
    else this.#onFailure(this.#error);
  }
}

/** `step 3 (read characteristic "2a19", hex "64")`. */
function describeJob({ step, number }: { step: OutsideStep; number?: number }): string {
  const details = Object.entries(step)
    .filter(([key]) => key !== 'do' && key !== 'timeout')
    .map(([key, value]) => `${key} ${JSON.stringify(value)}`);
  const words = `${step.do} ${details.join(', ')}`.trim();
  return number === undefined ? words : `step ${number} (${words})`;
}
