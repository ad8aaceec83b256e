/** The Connection Update and Channel Map Update procedures (Core Vol 6, Part B, 5.1.1 and 5.1.2). */
import { CHANNEL_MAP_BYTES, isChannelMap } from '../../channel-map.ts';
import type { Timing, TimingRequest } from '../../link.ts';
import { Hopping } from '../air/channels.ts';
import type { ControlName } from './control-pdu.ts';
import type { Control } from './control.ts';
import { EVERY_EVENT } from './link-state.ts';
import { chooseTiming, readTiming, windowAndTimingBytes } from './timing.ts';

export class Updates {
  readonly #control: Control;
  readonly #retime: () => void;

  constructor(control: Control, retime: () => void) {
    this.#control = control;
    this.#retime = retime;
    if (control.state.isCentral) return;
    control.on('LL_CONNECTION_UPDATE_IND', (data) => {
      const timing = readTiming(data, 0);
      if (timing) control.expect(data, this.#prepareTiming(timing));
      else control.endOnInvalid('connection timing');
      control.finish('LL_CONNECTION_PARAM_REQ');
    });
    control.on('LL_CHANNEL_MAP_IND', (data) => {
      const map = data.subarray(0, CHANNEL_MAP_BYTES);
      if (isChannelMap(map)) control.expect(data, this.#prepareChannelMap(map));
      else control.endOnInvalid('a channel map');
    });
  }

  updateTiming(request: TimingRequest): void {
    const timing = chooseTiming(request);
    this.#initiate('LL_CONNECTION_UPDATE_IND', windowAndTimingBytes(timing), () =>
      this.#prepareTiming(timing),
    );
  }

  updateChannelMap(map: Buffer): void {
    this.#initiate('LL_CHANNEL_MAP_IND', map, () => this.#prepareChannelMap(map));
  }

  /** These procedures have no response to wait for: only their instant holds the next one back. */
  #initiate(request: ControlName, data: Buffer, prepare: () => () => void): void {
    const control = this.#control;
    const start = (): void => {
      control.announce(request, [data], prepare());
      control.finish(request);
    };
    if (control.state.isCentral) control.run({ request, start });
  }

  /** Like the next, it returns what to do at the instant. */
  #prepareTiming(timing: Timing): () => void {
    const { state } = this.#control;
    state.comingIntervalUs = timing.intervalUs;
    return () => {
      state.timing = timing;
      state.subrate = EVERY_EVENT;
      state.comingIntervalUs = Infinity;
      this.#retime();
      state.listener?.timingChanged();
    };
  }

  #prepareChannelMap(map: Buffer): () => void {
    const { state } = this.#control;
    return () => (state.hopping = new Hopping(state.port.accessAddress, map));
  }
}
