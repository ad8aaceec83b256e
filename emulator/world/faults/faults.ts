/** The faults that are set in a world. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { durationUs } from '../../config/duration.ts';
import type { FaultOf, FaultSpec } from '../../config/faults.ts';
import { LIMITS } from '../../config/limits.ts';
import type { Action, Actions } from './action.ts';
import { airActions } from './air.ts';
import { chipActions } from './chip.ts';
import { Fault, type FaultWorld } from './fault.ts';
import { flashActions } from './flash.ts';
import { wireActions } from './wire.ts';

const ACTIONS: Actions<FaultSpec['do']> = { ...wireActions, ...chipActions, ...airActions, ...flashActions };

function prepare<Name extends FaultSpec['do']>(name: Name, fault: Fault, spec: FaultOf<Name>): () => void {
  const action: Action<Name> = ACTIONS[name];
  return action(fault, spec);
}

export class Faults {
  readonly #world: FaultWorld;
  #faults: Fault[] = [];
  #lastId = 0;

  constructor(world: FaultWorld) {
    this.#world = world;
  }

  get active(): readonly Fault[] {
    return this.#faults.filter(({ active }) => active);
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
    const fault = new Fault(this.#lastId + 1, spec, this.#world);
    const arm = prepare(spec.do, fault, spec);
    this.#lastId = fault.id;
    this.#faults.push(fault);
    onAccepted?.();

    const waitUs = durationUs(spec.at ?? 0) - this.#world.clock.nowUs;
    if (waitUs > 0) fault.later(waitUs, arm);
    else arm();
  }

  /** Ends a fault, and puts back what it was holding. */
  remove(id: number): void {
    this.#faults.find((fault) => fault.id === id)?.remove();
  }
}
