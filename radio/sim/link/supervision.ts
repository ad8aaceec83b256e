/** The supervision timeout (Core Vol 6, Part B, 4.5.2). The timer is not moved for each packet: when it fires, it looks at the latest. */
import { MS, type Timer } from '../../base/clock.ts';
import { HciStatus } from '../../hci-status.ts';
import type { LinkState } from './link-state.ts';

const INTERVALS_TO_ESTABLISH = 6;

export class Supervision {
  readonly #state: LinkState;
  readonly #timer: Timer;
  /** Undefined until the link is established. */
  #heardUs: number | undefined;

  constructor(state: LinkState, requestEndUs: number) {
    this.#state = state;
    this.#timer = state.port.clock.timer(() => this.#check());
    this.#timer.at(requestEndUs + INTERVALS_TO_ESTABLISH * state.timing.intervalUs);
  }

  heard(nowUs: number): void {
    if (this.#heardUs === undefined) this.restart(nowUs);
    else this.#heardUs = nowUs;
  }

  /** Counts afresh from this time, with the timeout that is now in force. */
  restart(fromUs: number): void {
    this.#heardUs = fromUs;
    this.#timer.at(fromUs + this.#state.timing.timeoutUs);
  }

  suspend(): void {
    this.#timer.cancel();
  }

  /** The peer was last heard this much later than before `suspend`. */
  resume(laterUs: number): void {
    this.restart((this.#heardUs ?? 0) + laterUs);
  }

  #check(): void {
    const state = this.#state;
    const { timeoutUs } = state.timing;
    if (this.#heardUs === undefined) {
      const why = `nothing came from the peer in the first ${INTERVALS_TO_ESTABLISH} connection intervals`;
      state.end({ reason: HciStatus.failedToEstablish, why });
    } else if (state.port.clock.nowUs < this.#heardUs + timeoutUs) {
      this.restart(this.#heardUs);
    } else {
      const why = `nothing came from the peer within the supervision timeout of ${timeoutUs / MS} ms`;
      state.end({ reason: HciStatus.connectionTimeout, why });
    }
  }
}
