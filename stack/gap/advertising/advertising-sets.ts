import { Refusal } from '../../core/refusal.ts';
import type { GapParts } from '../device-state/parts.ts';
import { AdvertisingSet } from './advertising-set.ts';
import type { TrainOnAir, TrainRequest } from './periodic.ts';

/** The device's advertising sets, by handle. */
export class AdvertisingSets {
  readonly #parts: GapParts;
  readonly #sets = new Map<number, AdvertisingSet>();

  constructor(parts: GapParts) {
    this.#parts = parts;
    const { behavior, limits } = parts.context;
    if (!behavior.advertising.createsSets) while (this.#sets.size < limits.advertisers) this.create();
  }

  /** One that is advertising, in any way. */
  get onAir(): AdvertisingSet | undefined {
    return [...this.#sets.values()].find(({ onAir }) => onAir);
  }

  get trains(): (TrainOnAir & { set: number })[] {
    return [...this.#sets.values()].flatMap(({ handle, periodic: { running } }) =>
      running ? [{ ...running, set: handle }] : [],
    );
  }

  has(handle: number): boolean {
    return this.#sets.has(handle);
  }

  /** The set that a command names. */
  get(handle: number): AdvertisingSet {
    const set = this.#sets.get(handle);
    if (set) return set;
    const created = this.#sets.size > 0 ? [...this.#sets.keys()].join(', ') : 'none';
    throw new Refusal(
      'no-such-advertising-set',
      this.#parts.context.behavior.advertising.createsSets
        ? `advertising set ${handle} has not been created (created: ${created})`
        : `handle is ${handle}, but the firmware has ${this.#sets.size} advertising sets, numbered from 0`,
    );
  }

  /** Returns its handle, the lowest that is free. */
  create(): number {
    const limit = this.#parts.context.limits.advertisers;
    if (this.#sets.size >= limit)
      throw new Refusal('out-of-memory', `all ${limit} advertising sets of the firmware are in use`);
    let handle = 0;
    while (this.#sets.has(handle)) handle++;
    this.#sets.set(handle, new AdvertisingSet(handle, this.#parts));
    return handle;
  }

  delete(handle: number): void {
    const set = this.get(handle);
    set.stop();
    set.stopPeriodic();
    this.#sets.delete(handle);
  }

  startPeriodic(handle: number, request: TrainRequest, momentary = false): void {
    const set = this.get(handle);
    const limit = this.#parts.context.limits.periodicTrains;
    const others = this.trains.filter((train) => train.set !== handle);
    if (others.length >= limit) {
      throw new Refusal(
        'out-of-memory',
        `the firmware's limit is ${limit} periodic trains, and ${others.length} are running`,
      );
    }
    set.startPeriodic(request, momentary);
  }
}
