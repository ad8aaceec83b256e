/** The faults that are set in a world. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { durationUs } from '../../config/duration.ts';
import { faultProblems } from '../../config/fault-problems.ts';
import type { FaultOf, FaultSpec } from '../../config/faults.ts';
import { LIMITS } from '../../config/limits.ts';
import { requireNoProblems } from '../../config/problems.ts';
import type { Action, Actions } from './action.ts';
import { airActions } from './air.ts';
import { chipActions } from './chip.ts';
import { Fault, type FaultRecord, type FaultWorld } from './fault.ts';
import { flashActions } from './flash.ts';
import { protocolActions } from './protocol.ts';
import { wireActions } from './wire.ts';

const ACTIONS: Actions<FaultSpec['do']> = {
  ...wireActions,
  ...chipActions,
  ...airActions,
  ...protocolActions,
  ...flashActions,
};

/** More than can be active, so that there is always one that has ended to forget. */
const MAX_RECORDS = 2 * LIMITS.faults + 1;

function prepare<Name extends FaultSpec['do']>(name: Name, fault: Fault, spec: FaultOf<Name>): () => void {
  const action: Action<Name> = ACTIONS[name];
  return action(fault, spec);
}

export class Faults {
  readonly #world: FaultWorld;
  readonly #history: FaultRecord[] = [];
  #faults: Fault[] = [];
  #lastId = 0;

  constructor(world: FaultWorld) {
    this.#world = world;
  }

  get active(): readonly Fault[] {
    return this.#faults.filter(({ active }) => active);
  }

  /** The faults that have been set, ended or not, by id. Past a limit the oldest that have ended are forgotten. */
  get history(): readonly FaultRecord[] {
    return this.#history;
  }

  /** Ids count from 1, in the order that faults are set. */
  get lastId(): number {
    return this.#lastId;
  }

  /** Sets a valid fault. `onAccepted` comes before any of its effects. */
  add(spec: FaultSpec, onAccepted?: () => void): void {
    this.#faults = [...this.active];
    if (this.#faults.length >= LIMITS.faults) {
      throw new InputError(`${LIMITS.faults} faults are set already, which is the most; remove some`);
    }
    const world = this.#world;
    requireNoProblems(
      spec,
      faultProblems(spec, (name) => world.dialectOf(world.node(name).name)),
    );
    const fault = new Fault(this.#lastId + 1, spec, this.#world);
    const arm = prepare(spec.do, fault, spec);
    this.#lastId = fault.id;
    this.#faults.push(fault);
    if (this.#history.push(fault.record) > MAX_RECORDS) this.#forgetOne();
    onAccepted?.();

    const waitUs = durationUs(spec.at ?? 0) - this.#world.clock.nowUs;
    if (waitUs > 0) fault.later(waitUs, arm);
    else arm();
  }

  /** Ends a fault, and puts back what it was holding. */
  remove(id: number): void {
    this.#faults.find((fault) => fault.id === id)?.remove();
  }

  /** Those that a verdict needs go last: the world file's own, and required ones that never struck. */
  #forgetOne(): void {
    const active = new Set(this.#faults.map(({ id }) => id));
    const listed = this.#world.spec.faults?.length ?? 0;
    const ended = this.#history.filter(({ id }) => id > listed && !active.has(id));
    const forgotten = ended.find(({ spec, strikes }) => !spec.required || strikes > 0) ?? ended[0];
    if (forgotten) this.#history.splice(this.#history.indexOf(forgotten), 1);
  }
}
