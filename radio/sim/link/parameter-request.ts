/** The Connection Parameters Request procedure (Core Vol 6, Part B, 5.1.7), as a peripheral begins it. */
import { uint16 } from '../../base/bytes.ts';
import { HciStatus } from '../../hci-status.ts';
import { CONNECTION_INTERVAL_UNIT_US, timingAt, timingBytes, type TimingRequest } from '../../link.ts';
import type { Control } from './control.ts';
import { chooseTiming, isTiming, outlastsLatency } from './timing.ts';

/** No periodicity, event 0 as the reference, and six offsets that are all unused. */
const NO_PREFERRED_ANCHOR = Buffer.from(`000000${'ffff'.repeat(6)}`, 'hex');

export function requestParameters(control: Control, request: TimingRequest): void {
  const minInterval = uint16(request.minIntervalUs / CONNECTION_INTERVAL_UNIT_US);
  const data = [minInterval, timingBytes(chooseTiming(request)), NO_PREFERRED_ANCHOR];
  control.run({
    request: 'LL_CONNECTION_PARAM_REQ',
    start: () => control.send('LL_CONNECTION_PARAM_REQ', data),
    refused: (status) => {
      control.finish('LL_CONNECTION_PARAM_REQ');
      control.state.listener?.timingRefused?.(status);
    },
  });
}

export function serveParameterRequests(control: Control, grant: (request: TimingRequest) => void): void {
  control.on('LL_CONNECTION_PARAM_REQ', (data) => {
    const { listener } = control.state;
    const minIntervalUs = data.readUInt16LE(0) * CONNECTION_INTERVAL_UNIT_US;
    const longest = timingAt(data, 2);
    const { intervalUs: maxIntervalUs, latency, timeoutUs } = longest;
    const request = { minIntervalUs, maxIntervalUs, latency, timeoutUs };
    if (minIntervalUs > maxIntervalUs || !isTiming(longest) || !outlastsLatency(longest)) {
      control.reject('LL_CONNECTION_PARAM_REQ', HciStatus.invalidLlParameters);
    } else if (control.awaitsInstant) {
      control.reject('LL_CONNECTION_PARAM_REQ', HciStatus.differentTransactionCollision);
    } else if (listener?.timingRequested) {
      listener.timingRequested(request);
    } else {
      grant(request);
    }
  });
}
