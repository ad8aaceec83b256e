/** Subrating: a connection that uses only some of its events. */
import {
  MAX_SUBRATE_FACTOR,
  SUPERVISION_TIMEOUT_UNIT_US,
  type SubrateRequest,
} from '../../../../radio/link.ts';
import { Refusal, requireOrder, requireRange } from '../../../core/refusal.ts';
import { timeoutUs } from '../../common/connection.ts';
import type { Events, Handlers } from './ncp.ts';

type SubrateParams = Readonly<
  Record<'min_subrate' | 'max_subrate' | 'max_latency' | 'continuation_number', number>
>;

function boundsOf(params: SubrateParams): Omit<SubrateRequest, 'timeoutUs'> {
  const { min_subrate, max_subrate, max_latency, continuation_number } = params;
  requireRange('min_subrate', min_subrate, 1, MAX_SUBRATE_FACTOR);
  requireRange('max_subrate', max_subrate, 1, MAX_SUBRATE_FACTOR);
  requireOrder(params, 'min_subrate', 'max_subrate');
  requireRange('continuation_number', continuation_number, 0, max_subrate - 1);
  const events = (max_latency + 1) * max_subrate;
  if (events > MAX_SUBRATE_FACTOR) {
    throw new Refusal(
      'invalid-parameter',
      `(max_latency + 1) × max_subrate is ${events}, but must not be above ${MAX_SUBRATE_FACTOR}`,
    );
  }
  return {
    minFactor: min_subrate,
    maxFactor: max_subrate,
    maxLatency: max_latency,
    continuation: continuation_number,
  };
}

export const subrateHandlers: Handlers<'connection'> = {
  connection_set_default_acceptable_subrate({ gap }, params) {
    gap.links.acceptableSubrate = {
      ...boundsOf(params),
      timeoutUs: timeoutUs('max_timeout', params.max_timeout),
    };
  },

  connection_request_subrate({ gap }, params) {
    const control = gap.links.control(params.connection);
    control.requestSubrate({ ...boundsOf(params), timeoutUs: timeoutUs('timeout', params.timeout) });
  },
};

export const subrateEvents: Events = {
  subrateChanged: (output, { connection, factor, continuation, timing }) =>
    output.emit('connection_subrate_changed', {
      connection,
      subrate_factor: factor,
      latency: timing.latency,
      continuation_number: continuation,
      timeout: timing.timeoutUs / SUPERVISION_TIMEOUT_UNIT_US,
    }),

  subrateRefused: (output, { connection, cause }, why) =>
    output.emit('connection_request_subrate_failed', { connection, result: output.result(cause) }, why),
};
