/** Reads a world's observations, and says whether what happens there passes. One serves `run`, `serve` and `createWorld`. */
import type { Node } from '../../world/core/node.ts';
import type { Observation, Occurrence } from '../../world/core/observations.ts';
import {
  failuresOf,
  type Check,
  type Mistake,
  type Unfinished,
  type VerdictReport,
} from '../../world/core/verdict-report.ts';
import type { World } from '../../world/world.ts';
import { Expectations } from './expectations.ts';
import { faultChecks, faultStrikes, faultWarnings } from './fault-strikes.ts';
import type { History } from './history.ts';
import { HostWarnings } from './host-warnings.ts';
import { UnansweredRequests } from './unanswered-requests.ts';

interface VerdictOptions {
  /** Whether a host's mistakes fail it. */
  readonly strict?: boolean | undefined;
  /** For a run, which ends once it is decided: its last exchanges go here, and nothing after that instant counts. */
  readonly history?: History;
}

export class Verdict {
  /** Settles once a run need not go on: something has failed, or all is met and `until` asks no more. */
  readonly decided: Promise<void>;
  readonly #world: World;
  readonly #strict: boolean;
  readonly #history: History | undefined;
  readonly #expectations: Expectations;
  readonly #unanswered: UnansweredRequests;
  readonly #warnings: HostWarnings;
  readonly #mistakes = new Map<string, Mistake>();
  readonly #nodeFailures = new Map<string, { readonly why: string; readonly timeUs: number }>();
  readonly #devices: ReadonlySet<string>;
  /** For each phone that repeats its steps, how many of its failures can be put down to faults. */
  readonly #excuses: Map<string, number>;
  readonly #unsubscribe: () => void;
  #decide: (() => void) | undefined;
  /** The nodes that had something to do at the beginning. */
  #scripted: Node[] = [];
  #begun = false;
  #decidedAtUs = Infinity;
  #final: VerdictReport | undefined;

  /** Must be made before the world is populated, since a node can fail as it starts. */
  constructor(world: World, { strict = false, history }: VerdictOptions = {}) {
    this.#world = world;
    this.#strict = strict;
    this.#history = history;
    this.#devices = new Set(world.roster.devices.map(({ name }) => name));
    this.#excuses = new Map(
      world.roster.peers.filter(({ spec }) => 'repeat' in spec && spec.repeat).map(({ name }) => [name, 0]),
    );
    this.#unanswered = new UnansweredRequests(world);
    this.#warnings = new HostWarnings(world);
    this.#expectations = new Expectations(world, () => this.review());
    this.decided = new Promise((resolve) => (this.#decide = resolve));
    const seesAll = history !== undefined || (world.spec.expect ?? []).length > 0;
    this.#unsubscribe = world.observations.subscribe(
      (observation) => this.#see(observation),
      seesAll ? undefined : (occurrence) => this.#concerns(occurrence),
    );
  }

  /** Whether there is anything to wait for. */
  get hasGoals(): boolean {
    return this.#expectations.hasGoals || this.#scripted.length > 0 || this.#requiredFaults.length > 0;
  }

  get peersFinished(): boolean {
    return this.#scripted.every(({ unfinished }) => unfinished === undefined);
  }

  get allMet(): boolean {
    return (
      this.#expectations.met && this.peersFinished && this.#requiredFaults.every(({ strikes }) => strikes > 0)
    );
  }

  get failed(): boolean {
    return (
      this.#expectations.broken || this.#nodeFailures.size > 0 || (this.#strict && this.#mistakes.size > 0)
    );
  }

  get isDecided(): boolean {
    return this.#decidedAtUs !== Infinity;
  }

  /** Whether a host owes a peer an answer, and still has time for it. */
  get awaitsAnswer(): boolean {
    return this.#unanswered.pending;
  }

  /** Messages count from here on; the boot at time 0 came before there was a host. */
  begin(): void {
    this.#begun = true;
    this.#scripted = [...this.#world.nodes.values()].filter(({ unfinished }) => unfinished !== undefined);
    this.#world.pacer.enter(() => this.#expectations.begin());
  }

  /** Decides a run if that is due. Call it every so often: no observation announces a phone's last step. */
  review(): void {
    if (!this.#history || this.isDecided) return;
    if (!this.failed && !(this.#begun && this.#world.spec.until === 'met' && this.allMet)) return;
    this.#decidedAtUs = this.#world.clock.nowUs;
    this.#expectations.stop();
    this.#decide?.();
  }

  /** How things stand, or how they ended. */
  report(): VerdictReport {
    return this.#final ?? this.#world.pacer.enter(() => this.#report('pending', []));
  }

  /** Stops watching. `programFailed` spares the program the blame for all that it then left undone. */
  conclude(programFailed = false, programChecks: readonly Check[] = []): VerdictReport {
    if (this.#final) return this.#final;
    this.#unsubscribe();
    this.#world.pacer.enter(() => this.#expectations.stop());
    const unfinished = this.#history && (this.failed || programFailed) ? 'skipped' : 'failed';
    for (const mistake of this.#unanswered.overdue()) this.#noteMistake(mistake);
    return (this.#final = this.#report(unfinished, programChecks));
  }

  get #requiredFaults(): readonly { readonly strikes: number }[] {
    return this.#world.faults.history.filter(({ spec }) => spec.required);
  }

  /** `unfinished` is the status of whatever has yet to happen. */
  #report(unfinished: Unfinished, programChecks: readonly Check[]): VerdictReport {
    const mistakes = [...this.#mistakes.values()];
    const faults = faultStrikes(this.#world);
    const checks = [
      ...programChecks,
      ...this.#expectations.checks(unfinished),
      ...this.#nodeChecks(unfinished),
      ...faultChecks(faults, unfinished),
      ...(this.#strict ? mistakeChecks(mistakes) : []),
    ];
    const sentences = (status: Check['status']): string[] =>
      checks.flatMap((check) =>
        check.status === status && 'why' in check ? [`${check.name}: ${check.why}`] : [],
      );
    const unmet = sentences('pending');
    const passed = unmet.length === 0 && failuresOf(checks).length === 0;
    const warnings = [...this.#warnings.sentences(), ...faultWarnings(faults)];
    return { passed, unmet, failures: sentences('failed'), mistakes, faults, warnings, checks };
  }

  /** With no expectations, most messages cannot matter, and are spared the cost of being observed. */
  #concerns(occurrence: Occurrence): boolean {
    if (occurrence.kind === 'note') return false;
    if (this.#warnings.concerns(occurrence)) return true;
    return 'params' in occurrence ? this.#unanswered.concerns(occurrence) : occurrence.kind !== 'input';
  }

  #see(observation: Observation): void {
    const { kind, node, timeUs } = observation;
    if (timeUs > this.#decidedAtUs) return;
    if (kind === 'fault' && observation.phase === 'acts' && this.#begun)
      for (const [phone, count] of this.#excuses) this.#excuses.set(phone, count + 1);
    if (kind === 'failure') this.#noteFailure(observation);
    if (kind === 'fault' || kind === 'failure') this.#history?.add(observation);
    else if (this.#begun && this.#devices.has(node)) this.#seeDevice(observation);

    // Where there is a host, an app on the chip cannot do the host's part for it.
    if (this.#begun && 'params' in observation && !(observation.by && this.#hasHost(node)))
      this.#expectations.see(observation);
    this.review();
  }

  #seeDevice(observation: Observation): void {
    const { kind, node } = observation;
    if (kind === 'mistake') this.#noteMistake(observation);
    this.#unanswered.see(observation, this.#hasHost(node));
    this.#warnings.see(observation);
    if (kind !== 'input' && kind !== 'state') this.#history?.add(observation);
  }

  /** No host can keep a fault from breaking a phone's round. What it can do is let a later round go through. */
  #noteFailure({ node, why, timeUs }: Extract<Observation, { kind: 'failure' }>): void {
    const excuses = this.#excuses.get(node) ?? 0;
    if (excuses > 0) this.#excuses.set(node, excuses - 1);
    else if (!this.#nodeFailures.has(node)) this.#nodeFailures.set(node, { why, timeUs });
  }

  #hasHost(node: string): boolean {
    return this.#world.node(node).line?.attached ?? false;
  }

  #noteMistake({ node, timeUs, rule, why }: Mistake): void {
    if (this.#world.spec.allow?.includes(rule) || this.#mistakes.has(`${node} ${rule}`)) return;
    this.#mistakes.set(`${node} ${rule}`, { node, timeUs, rule, why });
  }

  #nodeChecks(status: Unfinished): Check[] {
    const names = new Set([...this.#scripted.map(({ name }) => name), ...this.#nodeFailures.keys()]);
    return [...names].map((node): Check => {
      const name = `node ${node}`;
      const failure = this.#nodeFailures.get(node);
      if (failure) return { name, status: 'failed', node, ...failure };
      const { unfinished } = this.#world.node(node);
      if (unfinished === undefined) return { name, status: 'passed' };
      return {
        name,
        status,
        node,
        why: `it ${status === 'pending' ? 'has' : 'had'} not finished: ${unfinished}`,
      };
    });
  }
}

function mistakeChecks(mistakes: readonly Mistake[]): Check[] {
  if (mistakes.length === 0) return [{ name: 'no host mistakes', status: 'passed' }];
  return mistakes.map(({ node, timeUs, rule, why }) => ({
    name: `host mistake on ${node} (${rule})`,
    status: 'failed',
    why,
    node,
    timeUs,
  }));
}
