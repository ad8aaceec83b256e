/** The Constant Tone Extension Request procedure (Core Vol 6, Part B, 5.1.12). */
import {
  CTE_TIME_MASK,
  CTE_TYPE_SHIFT,
  CTE_UNIT_US,
  cteInfo,
  CteType,
  MAX_CTE_US,
  MIN_CTE_US,
  type CteRequest,
  type CteResponse,
} from '../../cte.ts';
import { HciStatus } from '../../hci-status.ts';
import { isUncoded } from '../../phy.ts';
import { sampleTone } from '../air/antenna-array.ts';
import { COUNTER_MASK } from '../air/channels.ts';
import type { Packet } from '../air/packet.ts';
import { controlPayload, type Control } from './control.ts';

export class ToneRequest {
  response: CteResponse | undefined;
  readonly #control: Control;
  #request: CteRequest | undefined;
  /** The event in which the next request should be sent. */
  #dueEvent = Infinity;

  constructor(control: Control) {
    this.#control = control;
    control.on('LL_CTE_REQ', (data) => this.#answer(data.readUInt8(0)));
    control.on('LL_CTE_RSP', (_, packet) => this.#sample(packet));
  }

  get isIdle(): boolean {
    return this.#dueEvent === Infinity;
  }

  request(request: CteRequest | undefined): void {
    this.#control.state.port.wake();
    this.#request = request;
    this.#dueEvent = Infinity;
    if (request) this.#ask(request);
  }

  /** A request that is queued now goes in the next event. */
  eventBegins(): void {
    if (this.#request && this.#control.state.eventCounter + 1 >= this.#dueEvent) this.#ask(this.#request);
  }

  #ask(request: CteRequest): void {
    const control = this.#control;
    const { state } = control;
    this.#dueEvent = Infinity;
    control.run({
      request: 'LL_CTE_REQ',
      start: () => {
        // It may have been withdrawn while it waited for its turn.
        if (this.#request !== request) {
          control.finish('LL_CTE_REQ');
          return;
        }
        control.send('LL_CTE_REQ', [cteInfo(request)]);
        if (request.everyEvents > 0) this.#dueEvent = state.eventCounter + 1 + request.everyEvents;
      },
      refused: (status) => {
        control.finish('LL_CTE_REQ');
        if (this.#request) state.listener?.cteRefused(status);
      },
    });
  }

  #answer(info: number): void {
    const control = this.#control;
    const { response } = this;
    const type = Object.values(CteType).find((known) => known === info >> CTE_TYPE_SHIFT);
    const lengthUs = (info & CTE_TIME_MASK) * CTE_UNIT_US;
    if (!response || type === undefined || !(response.types & (1 << type))) {
      control.reject('LL_CTE_REQ', HciStatus.unsupportedLlParameter);
    } else if (!isUncoded(control.state.phy) || lengthUs < MIN_CTE_US || lengthUs > MAX_CTE_US) {
      control.reject('LL_CTE_REQ', HciStatus.invalidLlParameters);
    } else {
      // Answered within the event, so that there can be a request in every one.
      control.outbox.addUrgent({
        payload: () => controlPayload('LL_CTE_RSP'),
        cte: { type, lengthUs, switchingPattern: response.switchingPattern },
      });
    }
  }

  #sample(packet: Packet): void {
    const { state } = this.#control;
    if (!this.#control.finish('LL_CTE_REQ') || !this.#request) return;
    const tone = sampleTone(packet, state.port.radio.position, this.#request);
    const eventCounter = state.eventCounter & COUNTER_MASK;
    if (tone)
      state.listener?.iqSampled({ ...tone, channel: packet.channel, rssiDbm: state.rssiDbm, eventCounter });
  }
}
