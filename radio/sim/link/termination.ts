/** The Termination procedure (Core Vol 6, Part B, 5.1.6). */
import { hex } from '../../base/bytes.ts';
import { HciStatus } from '../../hci-status.ts';
import { controlPayload, type Control } from './control.ts';
import type { Ending } from './link-state.ts';
import type { ControlMessage } from './outbox.ts';

/** Data that was queued first gets this many events, beyond the latency, in which to go first. */
const EVENTS_TO_DRAIN = 2;

function terminateInd(reason: number, acknowledged?: () => void): ControlMessage {
  return { payload: () => controlPayload('LL_TERMINATE_IND', reason), duringPause: true, acknowledged };
}

export class Termination {
  readonly #control: Control;
  #draining: { readonly reason: number; readonly ending: Ending; eventsLeft: number } | undefined;

  constructor(control: Control) {
    this.#control = control;
    control.on('LL_TERMINATE_IND', (data) => {
      const reason = data.readUInt8(0);
      control.state.endAfterReply = { reason, why: `the peer closed the link, giving reason ${hex(reason)}` };
    });
  }

  /** Tells the peer `reason`, and ends the link once it has heard, or has had time enough to. */
  terminate(reason: number, ending: Ending): void {
    const { state } = this.#control;
    if (state.terminating) return;
    state.port.wake();
    state.terminating = true;
    this.#draining = {
      reason,
      ending,
      eventsLeft: (state.timing.latency + EVENTS_TO_DRAIN) * state.subrate.factor,
    };
  }

  /** The link ends after one more packet. That tells the peer why, where a chip would leave it to time out. */
  failIntegrity(why: string): void {
    this.#control.outbox.addUrgent(terminateInd(HciStatus.micFailure));
    this.#control.state.endAfterReply = { reason: HciStatus.micFailure, why };
  }

  eventBegins(): void {
    const draining = this.#draining;
    const { state, outbox } = this.#control;
    if (!draining || (outbox.hasData && draining.eventsLeft-- > 0)) return;
    this.#draining = undefined;
    const end = (): void => state.end(draining.ending);
    outbox.addUrgent(terminateInd(draining.reason, end));
    state.port.clock.after(state.timing.timeoutUs, end);
  }
}
