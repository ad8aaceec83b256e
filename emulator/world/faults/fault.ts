/** One fault that has been set: when it strikes, and what it has changed and must put back. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import type { Scheduler, Scope } from '../../../radio/base/clock.ts';
import type { Random } from '../../../radio/base/random.ts';
import type { Air } from '../../../radio/sim/air/air.ts';
import type { SimRadio } from '../../../radio/sim/sim-radio.ts';
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import type { AnyParams, Message, MessageType } from '../../../stack/bgapi/messages.ts';
import { durationUs } from '../../config/duration.ts';
import type { FaultSpec } from '../../config/faults.ts';
import { fieldMatcher, messageType, subjectsOf } from '../../config/fields.ts';
import type { Node } from '../core/node.ts';
import type { Observations } from '../core/observations.ts';
import { Device } from '../device/device.ts';
import { describeEnd, describeStrike } from './describe.ts';
import type { Power } from './power.ts';

/** Puts back what an action changed. */
export type Undo = () => void;

/** The world, as far as a fault can reach it. */
export interface FaultWorld {
  readonly spec: { readonly faults?: readonly FaultSpec[] | undefined };
  readonly clock: Scheduler;
  readonly random: Random;
  readonly air: Air;
  readonly power: Power;
  readonly observations: Observations;
  readonly nodes: ReadonlyMap<string, Node>;
  node(name?: string): Node;
  device(name?: string): Device;
  dialectOf(name: string): Dialect;
}

/** What is remembered of a fault, also after it has ended. */
export interface FaultRecord {
  readonly id: number;
  readonly spec: FaultSpec;
  /** The name of the node that it strikes. */
  readonly node: string;
  readonly strikes: number;
}

export class Fault {
  readonly id: number;
  readonly spec: FaultSpec;
  readonly world: FaultWorld;
  readonly node: Node;
  readonly random: Random;
  /** Removing the fault cancels every timer set on it. */
  readonly clock: Scope;
  /** For the reasons that it gives. */
  readonly why: string;
  readonly #record: FaultRecord & { strikes: number };
  readonly #hasValues: (params: AnyParams) => boolean;
  readonly #subject: MessageType | undefined;
  readonly #undos = new Set<Undo>();
  #stopWatching: Undo | undefined;
  #matches = 0;

  constructor(id: number, spec: FaultSpec, world: FaultWorld) {
    this.id = id;
    this.spec = spec;
    this.world = world;
    this.node = world.node(spec.device);
    const [subject] = subjectsOf(spec);
    const watched = world.dialectOf(spec.watch ?? this.node.name);
    this.#subject = subject && messageType(watched, subject.kind, subject.name);
    this.#hasValues = this.#subject ? fieldMatcher(watched, this.#subject, spec.where) : () => true;
    this.random = world.random.fork(`fault ${id}`);
    this.clock = world.clock.scope();
    this.why = `caused by fault ${id} (${spec.do})`;
    this.#record = { id, spec, node: this.node.name, strikes: 0 };
  }

  get record(): FaultRecord {
    return this.#record;
  }

  get strikes(): number {
    return this.#record.strikes;
  }

  /** Whether it still waits for its time, watches for something, or keeps up a change. */
  get active(): boolean {
    return this.#undos.size > 0;
  }

  get device(): Device {
    if (this.node instanceof Device) return this.node;
    throw new InputError(`this fault needs a Blue Gecko chip, and ${this.node.name} is a ${this.node.kind}`);
  }

  get dialect(): Dialect {
    return this.world.dialectOf(this.node.name);
  }

  get radio(): SimRadio {
    if (this.node.radio) return this.node.radio;
    throw this.needsSimulatedAir();
  }

  /** The kind of message that triggers it, if any does. */
  get trigger(): Message['kind'] | undefined {
    return this.#subject?.kind;
  }

  /** How long an effect or a watch lasts; undefined until the fault is removed. */
  get forUs(): number | undefined {
    return 'for' in this.spec && this.spec.for !== undefined ? durationUs(this.spec.for) : undefined;
  }

  needsSimulatedAir(): InputError {
    return new InputError(`this fault needs the simulated air, and ${this.node.name} is on a real adapter`);
  }

  /** Whether the trigger names this message. With no trigger, any message will do. */
  names({ kind, name, params }: Message): boolean {
    return (
      !this.#subject ||
      (this.#subject.name === name && this.#subject.kind === kind && this.#hasValues(params))
    );
  }

  /** Counts a match, whether or not another fault takes it first. */
  count(): void {
    this.#matches++;
  }

  /** Whether `nth`, `times` and `probability` make the latest match a strike. */
  strikesNow(defaultTimes = Infinity): boolean {
    const { nth, times = nth === undefined ? defaultTimes : 1, probability } = this.spec;
    if (this.#matches < (nth ?? 1) || this.#record.strikes >= times) return false;
    if (probability !== undefined && !this.random.chance(probability)) return false;
    if (++this.#record.strikes === times) this.#stopWatching?.();
    this.#report('acts');
    return true;
  }

  /** Keeps a matcher until the fault has struck as often as it may, or `forUs` has passed. */
  watch(undo: Undo, forUs?: number): void {
    this.#stopWatching = this.keep(undo, forUs);
  }

  /** Keeps a change until `forUs` has passed, the returned function is called, or the fault is removed. */
  keep(undo: Undo, forUs?: number): Undo {
    const release = (): void => {
      timer.cancel();
      if (this.#undos.delete(release)) undo();
    };
    const timer = this.clock.timer(() => {
      this.#report('ends');
      release();
    });
    if (forUs !== undefined) timer.after(forUs);
    this.#undos.add(release);
    return release;
  }

  later(delayUs: number, effect: () => void): void {
    const release = this.keep(() => undefined);
    this.clock.after(delayUs, () => {
      release();
      effect();
    });
  }

  /** Runs an effect later in this instant, when no state machine is half-way through a step. */
  soon(effect: () => void): void {
    this.later(0, effect);
  }

  remove(): void {
    this.clock.close();
    for (const release of [...this.#undos].reverse()) release();
  }

  #report(phase: 'acts' | 'ends'): void {
    const why = phase === 'acts' ? describeStrike(this.spec) : describeEnd(this.spec);
    this.world.observations.publish(this.node.name, {
      kind: 'fault',
      id: this.id,
      do: this.spec.do,
      phase,
      why,
    });
  }
}
