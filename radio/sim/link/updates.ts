/** The Connection Update and Channel Map Update procedures (Core Vol 6, Part B, 5.1.1 and 5.1.2). */
import { CHANNEL_MAP_BYTES, isChannelMap } from '../../channel-map.ts';
import { HciStatus, type Timing, type TimingRequest } from '../../link.ts';
import { Hopping } from '../air/channels.ts';
import type { ControlName } from './control-pdu.ts';
import type { Control } from './control.ts';
import { chooseTiming, readTiming, windowAndTimingBytes } from './timing.ts';

export class Updates {
  readonly #control: Control;
  readonly #restartSupervision: () => void;

  constructor(control: Control, restartSupervision: () => void) {
    this.#control = control;
    this.#restartSupervision = restartSupervision;
    if (control.state.isCentral) return;
    control.on('LL_CONNECTION_UPDATE_IND', (data) => {
      const timing = readTiming(data, 0);
      if (timing) control.expect(data, () => this.#applyTiming(timing));
      else this.#refuse('connection timing');
    });
    control.on('LL_CHANNEL_MAP_IND', (data) => {
      const map = data.subarray(0, CHANNEL_MAP_BYTES);
      if (isChannelMap(map)) control.expect(data, () => this.#applyChannelMap(map));
      else this.#refuse('a channel map');
    });
  }

  updateTiming(request: TimingRequest): void {
    const timing = chooseTiming(request);
    this.#dictate('LL_CONNECTION_UPDATE_IND', windowAndTimingBytes(timing), () => this.#applyTiming(timing));
  }

  updateChannelMap(map: Buffer): void {
    this.#dictate('LL_CHANNEL_MAP_IND', map, () => this.#applyChannelMap(map));
  }

  /** These procedures have no response to wait for: only their instant holds the next one back. */
  #dictate(request: ControlName, data: Buffer, apply: () => void): void {
    const control = this.#control;
    const start = (): void => {
      control.announce(request, [data], apply);
      control.finish(request);
    };
    if (control.state.isCentral) control.run({ request, start });
  }

  #applyTiming(timing: Timing): void {
    const { state } = this.#control;
    state.timing = timing;
    this.#restartSupervision();
    state.listener?.timingChanged();
  }

  #applyChannelMap(map: Buffer): void {
    const { state } = this.#control;
    state.hopping = new Hopping(state.port.accessAddress, map);
  }

  #refuse(what: string): void {
    const why = `the central announced ${what} that the specification does not allow`;
    this.#control.state.end({ reason: HciStatus.invalidLlParameters, why });
  }
}
