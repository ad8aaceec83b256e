/** Slows the skip clock during a run, wherever a host may still be at work. skip-allowances.ts has the figures. */
import type { Timer } from '../../../radio/base/clock.ts';
import type { Observation } from '../../world/core/observations.ts';
import { SKIP_ALLOWANCES } from '../../world/time/skip-allowances.ts';
import type { World } from '../../world/world.ts';
import type { Program } from '../programs/program.ts';
import { hostSpoke, isExchange } from './exchange.ts';

const { answerMs, bootMs, firstWordMs, phoneJumpUs, startMs } = SKIP_ALLOWANCES;

/** What the run's verdict knows. */
interface Progress {
  readonly peersFinished: boolean;
  readonly awaitsAnswer?: boolean;
}

function isWithin(allowanceMs: number, sinceMs: number): boolean {
  return performance.now() - sinceMs < allowanceMs;
}

export class SkipClockLimits {
  readonly #world: World;
  readonly #progress: Progress;
  readonly #programs: readonly Program[];
  readonly #unsubscribe: () => void;
  readonly #startMs = performance.now();
  /** For each device, when on the wall clock its host came (long ago, once it has spoken), and when its boot began. */
  readonly #attachedMs = new Map<string, number>();
  readonly #bootingMs = new Map<string, number>();
  readonly #phoneJump: Timer;
  #jumpedFar = false;
  #lastExchangeMs = 0;
  #limit: { readonly speed: number; readonly lift: () => void } | undefined;
  #reviewPlanned = false;

  constructor(world: World, progress: Progress, programs: readonly Program[]) {
    this.#world = world;
    this.#progress = progress;
    this.#programs = programs;
    this.#phoneJump = world.clock.timer(() => {
      this.#jumpedFar = true;
      this.#reviewSoon();
    });
    const devices = new Set(world.devices.map(({ name }) => name));
    this.#unsubscribe = world.observations.subscribe((observation) => {
      if (devices.has(observation.node)) this.#see(observation);
    });
    this.review();
  }

  /** To be called every so often, as the allowances run out on the wall clock. */
  review(): void {
    this.#reviewPlanned = false;
    const speed = this.#speed();
    const before = this.#limit;
    if (speed === before?.speed) return;
    this.#limit = speed === undefined ? undefined : { speed, lift: this.#world.pacer.limitSpeed(speed) };
    before?.lift();
  }

  close(): void {
    this.#unsubscribe();
    this.#phoneJump.cancel();
  }

  /** Undefined if time may jump. */
  #speed(): number | undefined {
    if (this.#jumpedFar && isWithin(answerMs, this.#lastExchangeMs)) return 0;
    const isBooting = [...this.#bootingMs.values()].some((sinceMs) => isWithin(bootMs, sinceMs));
    return isBooting || this.#progress.awaitsAnswer === true || this.#isStarting() ? 1 : undefined;
  }

  #isStarting(): boolean {
    if (this.#programs.length < 2 || !isWithin(startMs, this.#startMs)) return false;
    const { devices } = this.#world;
    for (const { name, line } of devices)
      if (line.attached && !this.#attachedMs.has(name)) this.#attachedMs.set(name, performance.now());
    const isUp = (name: string): boolean => !isWithin(firstWordMs, this.#attachedMs.get(name) ?? Infinity);
    // The program after `--` may use any device that has no host of its own.
    const free = devices.filter(({ name }) => !this.#programs.some(({ device }) => device === name));
    return this.#programs.some(({ device, exit }) => {
      if (exit) return false;
      return device === undefined ? free.length > 0 && !free.some(({ name }) => isUp(name)) : !isUp(device);
    });
  }

  #see(observation: Observation): void {
    const { kind, node } = observation;
    if (kind === 'state' && observation.state === 'booting') this.#bootingMs.set(node, performance.now());
    else if (kind === 'state') this.#bootingMs.delete(node);
    if (hostSpoke(observation)) this.#attachedMs.set(node, -Infinity);
    if (!this.#progress.peersFinished && isExchange(this.#world, observation)) {
      this.#lastExchangeMs = performance.now();
      this.#jumpedFar = false;
      this.#phoneJump.after(phoneJumpUs);
    }
    if (kind === 'state' || 'params' in observation) this.#reviewSoon();
  }

  /** The pace can change only between instants. */
  #reviewSoon(): void {
    if (!this.#reviewPlanned) this.#world.pacer.deliver(() => this.review());
    this.#reviewPlanned = true;
  }
}
