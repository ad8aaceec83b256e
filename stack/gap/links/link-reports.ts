import { hex } from '../../../radio/base/bytes.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import type { LinkListener, TimingRequest } from '../../../radio/link.ts';
import type { Connection } from '../../core/connection.ts';
import { stateOf } from '../../core/connections.ts';
import type { Reporter } from '../../core/context.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';

/** Which changes of transmit power the host wants to hear of. */
export interface PowerReporting {
  own: boolean;
  peer: boolean;
}

function refusalOf(request: string, status: number): string {
  if (status === HciStatus.unsupportedRemoteFeature) return `the peer's link layer has no ${request}`;
  return `the request for ${request} was turned down with ${hex(status)}`;
}

const SUBRATE_REFUSALS: Readonly<Record<number, string>> = {
  [HciStatus.unsupportedLlParameter]: "the request is outside the central's acceptable subrate parameters",
  [HciStatus.invalidParameters]:
    'the connection interval has changed, and the timeout is now too short for the request',
};

function answerTimingRequest(reporter: Reporter, connection: Connection, request: TimingRequest): void {
  try {
    connection.grantTiming(request);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    reporter.explain(
      `connection ${connection.handle}: turned down the peripheral's parameters: ${error.message}`,
    );
    connection.link.rejectTiming?.(HciStatus.unacceptableParameters);
  }
}

/** The calls from a link that concern no layer but GAP. */
export function linkReports(
  reporter: Reporter,
  open: Connection,
  power: PowerReporting,
): Partial<LinkListener> {
  const { handle: connection, link } = open;
  return {
    timingRequested: (request) => answerTimingRequest(reporter, open, request),
    dataLengthChanged() {
      if (link.dataLength) reporter.report('dataLengthChanged', { connection, ...link.dataLength });
    },
    featuresRead(status) {
      if (link.peerFeatures) reporter.report('peerFeaturesRead', { connection, features: link.peerFeatures });
      else reporter.explain(`connection ${connection}: ${refusalOf('feature exchange', status)}`);
    },
    powerChanged(level) {
      if (power.own) reporter.report('powerChanged', { connection, ...level });
    },
    peerPowerChanged(level) {
      if (power.peer) reporter.report('peerPowerChanged', { connection, ...level });
    },
    peerPowerRead(status, phy, level) {
      const fact = { connection, phy, level, cause: level ? undefined : hciCause(status) };
      reporter.report('peerPowerRead', fact, level ? undefined : refusalOf('power control', status));
    },
    subrateChanged() {
      if (link.subrating) reporter.report('subrateChanged', { ...stateOf(open), ...link.subrating.current });
    },
    subrateRefused(status) {
      const why = SUBRATE_REFUSALS[status] ?? refusalOf('subrating', status);
      reporter.report('subrateRefused', { connection, cause: hciCause(status) }, why);
    },
  };
}
