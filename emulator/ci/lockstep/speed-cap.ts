import { MS } from '../../../radio/base/clock.ts';

/** Time that hosts spent computing is made up for only this far, so that no burst follows it. */
const MAX_LAG_MS = 50;

/** Keeps virtual time from running ahead of the wall clock times a speed. */
export class SpeedCap {
  #reachUs = 0;
  #askedMs: number | undefined;

  /** How far time may have moved by now. */
  reachUs(nowUs: number, speed: number): number {
    const nowMs = performance.now();
    const earnedUs = (nowMs - (this.#askedMs ?? nowMs)) * speed * MS;
    this.#askedMs = nowMs;
    this.#reachUs = Math.min(Math.max(nowUs, this.#reachUs) + earnedUs, nowUs + MAX_LAG_MS * speed * MS + 1);
    return Math.floor(this.#reachUs);
  }
}
