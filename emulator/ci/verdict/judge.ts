/** Reads a world's observations while a program runs, and says when and how the run is decided. */
import type { Node } from '../../world/core/node.ts';
import type { Observation } from '../../world/core/observations.ts';
import type { World } from '../../world/world.ts';
import { BootLimit } from '../skip-clock/boot-limit.ts';
import { PhoneStepLimit } from '../skip-clock/phone-step-limit.ts';
import type { Check } from './check.ts';
import { Expectations } from './expectations.ts';
import { History } from './history.ts';
import { UnansweredRequests, type Mistake } from './unanswered-requests.ts';

export interface Judgement {
  readonly checks: readonly Check[];
  /** The first of each rule that each device's host broke. */
  readonly mistakes: readonly Mistake[];
  readonly lastExchanges: readonly string[];
}

export class Judge {
  /** Settles once the program need not run on: something has failed, or all is met and `until` asks no more. */
  readonly decided: Promise<void>;
  readonly #world: World;
  readonly #strict: boolean;
  readonly #expectations: Expectations;
  readonly #unanswered: UnansweredRequests;
  readonly #phoneStepLimit: PhoneStepLimit;
  readonly #bootLimit: BootLimit;
  readonly #history = new History();
  readonly #mistakes = new Map<string, Mistake>();
  readonly #nodeFailures = new Map<string, string>();
  readonly #devices: ReadonlySet<string>;
  /** For each phone that repeats its steps, how many of its failures can be put down to faults. */
  readonly #excuses: Map<string, number>;
  readonly #unsubscribe: () => void;
  #decide: (() => void) | undefined;
  /** The nodes that had something to do when the program started. */
  #scripted: Node[] = [];
  #begun = false;
  /** The world may run far on before the run is stopped, but nothing after this instant counts. */
  #decidedAtUs = Infinity;

  /** Must be made before the world is populated, since a node can fail as it starts. */
  constructor(world: World, strict: boolean) {
    this.#world = world;
    this.#strict = strict;
    this.#devices = new Set(world.roster.devices.map(({ name }) => name));
    this.#excuses = new Map(
      world.roster.peers.filter(({ spec }) => 'repeat' in spec && spec.repeat).map(({ name }) => [name, 0]),
    );
    this.#unanswered = new UnansweredRequests(world);
    this.#phoneStepLimit = new PhoneStepLimit(world);
    this.#bootLimit = new BootLimit(world.pacer);
    this.#expectations = new Expectations(world, () => this.#decideIfDue());
    this.decided = new Promise((resolve) => (this.#decide = resolve));
    this.#unsubscribe = world.observations.subscribe((observation) => this.#see(observation));
  }

  /** Whether there is anything to wait for. */
  get hasGoals(): boolean {
    return this.#expectations.hasGoals || this.#scripted.length > 0;
  }

  get peersFinished(): boolean {
    return this.#scripted.every(({ unfinished }) => unfinished === undefined);
  }

  get allMet(): boolean {
    return this.#expectations.met && this.peersFinished;
  }

  get failed(): boolean {
    return (
      this.#expectations.broken || this.#nodeFailures.size > 0 || (this.#strict && this.#mistakes.size > 0)
    );
  }

  /** Messages count from here on; the boot at time 0 came before there was a host. */
  begin(): void {
    this.#begun = true;
    this.#scripted = [...this.#world.nodes.values()].filter(({ unfinished }) => unfinished !== undefined);
    this.#world.pacer.enter(() => this.#expectations.begin());
  }

  /** To be called every so often, for what no observation announces: a phone's last step, and wall time passing. */
  review(): void {
    for (const { speedLimit } of [this.#unanswered, this.#phoneStepLimit, this.#bootLimit])
      speedLimit.review();
    this.#decideIfDue();
  }

  /** Stops watching. `programFailed` spares the program the blame for all that it then left undone. */
  conclude(programFailed: boolean): Judgement {
    this.#unsubscribe();
    this.#world.pacer.enter(() => this.#expectations.stop());
    const cutShort = this.failed || programFailed;
    for (const mistake of this.#unanswered.overdue()) this.#noteMistake(mistake);
    const mistakes = [...this.#mistakes.values()];
    return {
      checks: [
        ...this.#expectations.checks(cutShort),
        ...this.#nodeChecks(cutShort),
        ...(this.#strict ? mistakeChecks(mistakes) : []),
      ],
      mistakes,
      lastExchanges: this.#history.lines(this.#world),
    };
  }

  #decideIfDue(): void {
    const isDue = this.failed || (this.#begun && this.#world.spec.until === 'met' && this.allMet);
    if (!isDue || this.#decidedAtUs !== Infinity) return;
    this.#decidedAtUs = this.#world.clock.nowUs;
    this.#expectations.stop();
    this.#decide?.();
  }

  #see(observation: Observation): void {
    const { kind, node, timeUs } = observation;
    if (timeUs > this.#decidedAtUs) return;
    if (kind === 'fault' && observation.phase === 'acts' && this.#begun)
      for (const [phone, count] of this.#excuses) this.#excuses.set(phone, count + 1);
    if (kind === 'failure') this.#noteFailure(node, observation.why);
    if (kind === 'fault' || kind === 'failure') this.#history.add(observation);
    else if (this.#begun && this.#devices.has(node)) this.#seeDevice(observation);

    // Where there is a host, an app on the chip cannot do the host's part for it.
    if (this.#begun && 'params' in observation && !(observation.by && this.#hasHost(node)))
      this.#expectations.see(observation);
    this.#decideIfDue();
  }

  #seeDevice(observation: Observation): void {
    const { kind, node } = observation;
    if (kind === 'mistake') this.#noteMistake(observation);
    this.#unanswered.see(observation, this.#hasHost(node));
    this.#bootLimit.see(observation);
    if (!this.peersFinished) this.#phoneStepLimit.see(observation);
    if (kind !== 'input' && kind !== 'state') this.#history.add(observation);
  }

  /** No host can keep a fault from breaking a phone's round. What it can do is let a later round go through. */
  #noteFailure(node: string, why: string): void {
    const excuses = this.#excuses.get(node) ?? 0;
    if (excuses > 0) this.#excuses.set(node, excuses - 1);
    else if (!this.#nodeFailures.has(node)) this.#nodeFailures.set(node, why);
  }

  #hasHost(node: string): boolean {
    return this.#world.node(node).line?.attached ?? false;
  }

  #noteMistake(mistake: Mistake): void {
    const { node, rule } = mistake;
    if (!this.#mistakes.has(`${node} ${rule}`)) this.#mistakes.set(`${node} ${rule}`, mistake);
  }

  #nodeChecks(cutShort: boolean): Check[] {
    const names = new Set([...this.#scripted.map(({ name }) => name), ...this.#nodeFailures.keys()]);
    return [...names].map((node): Check => {
      const name = `node ${node}`;
      const failure = this.#nodeFailures.get(node);
      if (failure !== undefined) return { name, status: 'failed', why: failure };
      const { unfinished } = this.#world.node(node);
      if (unfinished === undefined) return { name, status: 'passed' };
      return { name, status: cutShort ? 'skipped' : 'failed', why: `it had not finished: ${unfinished}` };
    });
  }
}

function mistakeChecks(mistakes: readonly Mistake[]): Check[] {
  if (mistakes.length === 0) return [{ name: 'no host mistakes', status: 'passed' }];
  return mistakes.map(({ node, rule, why }) => ({
    name: `host mistake on ${node} (${rule})`,
    status: 'failed',
    why,
  }));
}
