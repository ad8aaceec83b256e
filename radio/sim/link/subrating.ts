/**
 * The Connection Subrate Update and Request procedures (Core Vol 6, Part B, 5.1.19 and 5.1.20). They have no instant:
 * the peripheral changes as it hears LL_SUBRATE_IND, and the central as that is acknowledged.
 */
import { uint16 } from '../../base/bytes.ts';
import { HciStatus } from '../../hci-status.ts';
import { hasFeature } from '../../link-features.ts';
import {
  MAX_SUBRATE_FACTOR,
  SUPERVISION_TIMEOUT_UNIT_US,
  type LinkSubrating,
  type Subrate,
  type SubrateRequest,
} from '../../link.ts';
import { COUNTER_MASK } from '../air/channels.ts';
import { controlPayload, type Control } from './control.ts';
import { isTiming, outlastsLatency } from './timing.ts';

interface Choice extends Subrate {
  readonly latency: number;
  readonly timeoutUs: number;
}

function readRequest(data: Buffer): SubrateRequest {
  return {
    minFactor: data.readUInt16LE(0),
    maxFactor: data.readUInt16LE(2),
    maxLatency: data.readUInt16LE(4),
    continuation: data.readUInt16LE(6),
    timeoutUs: data.readUInt16LE(8) * SUPERVISION_TIMEOUT_UNIT_US,
  };
}

/** The two PDUs differ in their first two fields alone. */
function fields(
  first: number,
  second: number,
  latency: number,
  rest: Omit<Choice, 'factor' | 'latency'>,
): Buffer[] {
  return [first, second, latency, rest.continuation, rest.timeoutUs / SUPERVISION_TIMEOUT_UNIT_US].map(
    uint16,
  );
}

export class Subrating implements LinkSubrating {
  acceptable: SubrateRequest | undefined;
  readonly #control: Control;
  readonly #retime: () => void;

  constructor(control: Control, retime: () => void) {
    this.#control = control;
    this.#retime = retime;
    if (control.state.isCentral)
      control.on('LL_SUBRATE_REQ', (data) => this.#receiveRequest(readRequest(data)));
    else control.on('LL_SUBRATE_IND', (data) => this.#receiveIndication(data));
  }

  get current(): Subrate {
    return this.#control.state.subrate;
  }

  request(request: SubrateRequest): void {
    if (this.#control.state.isCentral) this.#initiate(request);
    else this.#ask(request);
  }

  #ask(request: SubrateRequest): void {
    const control = this.#control;
    const data = fields(request.minFactor, request.maxFactor, request.maxLatency, request);
    control.run({
      request: 'LL_SUBRATE_REQ',
      start: () => control.send('LL_SUBRATE_REQ', data),
      refused: (status) => {
        control.finish('LL_SUBRATE_REQ');
        control.state.listener?.subrateRefused?.(status);
      },
    });
  }

  #initiate(request: SubrateRequest): void {
    const control = this.#control;
    const { state } = control;
    const finish = (): void => void control.finish('LL_SUBRATE_IND');
    const fail = (status: number): void => {
      finish();
      state.tellSoon((listener) => listener.subrateRefused?.(status));
    };
    const start = (): void => {
      // The interval may have grown while this waited for its turn.
      const choice = this.#choose(request, request);
      if (!hasFeature(state.peerFeatures, 'subrating')) fail(HciStatus.unsupportedRemoteFeature);
      else if (choice) this.#indicate(choice, finish);
      else fail(HciStatus.invalidParameters);
    };
    this.acceptable = request;
    control.run({ request: 'LL_SUBRATE_IND', start });
  }

  #receiveRequest(request: SubrateRequest): void {
    const control = this.#control;
    const choice = this.acceptable && this.#choose(request, this.acceptable);
    if (control.awaitsInstant) control.reject('LL_SUBRATE_REQ', HciStatus.differentTransactionCollision);
    else if (choice) this.#indicate(choice);
    else control.reject('LL_SUBRATE_REQ', HciStatus.unsupportedLlParameter);
  }

  /** The largest factor that both allow, and that the timeout covers. */
  #choose(request: SubrateRequest, acceptable: SubrateRequest): Choice | undefined {
    const { maxLatency: latency, timeoutUs } = request;
    if (latency > acceptable.maxLatency || timeoutUs > acceptable.timeoutUs) return undefined;
    const least = Math.max(request.minFactor, acceptable.minFactor);
    for (let factor = Math.min(request.maxFactor, acceptable.maxFactor); factor >= least; factor--) {
      const continuation = Math.min(Math.max(request.continuation, acceptable.continuation), factor - 1);
      const choice = { factor, continuation, latency, timeoutUs };
      if (this.#isValid(choice)) return choice;
    }
    return undefined;
  }

  #isValid({ factor, continuation, latency, timeoutUs }: Choice): boolean {
    const timing = { ...this.#control.state.timing, latency, timeoutUs };
    return (
      continuation < factor &&
      factor * (latency + 1) <= MAX_SUBRATE_FACTOR &&
      isTiming(timing) &&
      outlastsLatency(timing, factor)
    );
  }

  #indicate(choice: Choice, finish?: () => void): void {
    const { state, outbox } = this.#control;
    let baseEvent = 0;
    outbox.addControl({
      payload: () => {
        baseEvent = state.eventCounter;
        state.changingSubrate = true;
        return controlPayload(
          'LL_SUBRATE_IND',
          ...fields(choice.factor, baseEvent & COUNTER_MASK, choice.latency, choice),
        );
      },
      acknowledged: () => {
        state.changingSubrate = false;
        this.#apply(choice, baseEvent);
        finish?.();
      },
    });
  }

  #receiveIndication(data: Buffer): void {
    const control = this.#control;
    const { eventCounter } = control.state;
    const {
      minFactor: factor,
      maxFactor: base,
      maxLatency: latency,
      continuation,
      timeoutUs,
    } = readRequest(data);
    const choice = { factor, continuation, latency, timeoutUs };
    if (!this.#isValid(choice)) {
      control.endOnInvalid('a subrate');
      return;
    }
    control.finish('LL_SUBRATE_REQ');
    this.#apply(choice, eventCounter - ((eventCounter - base) & COUNTER_MASK));
  }

  #apply({ factor, continuation, latency, timeoutUs }: Choice, baseEvent: number): void {
    const { state } = this.#control;
    state.subrate = { factor, continuation, baseEvent };
    state.timing = { ...state.timing, latency, timeoutUs };
    this.#retime();
    state.listener?.subrateChanged?.();
  }
}
