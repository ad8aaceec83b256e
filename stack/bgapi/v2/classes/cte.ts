/** The cte_receiver and cte_transmitter classes. */
import { CteType, type Cte, type CteSampling, type IqReport } from '../../../../radio/cte.ts';
import { PhyBit } from '../../../../radio/phy.ts';
import { requireChoice, requireRange } from '../../../core/refusal.ts';
import type { Cause } from '../../../facts/cause.ts';
import { requireCtePhy } from '../../../system/direction-finding.ts';
import type { EventParams } from '../messages/index.ts';
import { resultTable } from '../messages/results.ts';
import type { Events, Handlers } from './ncp.ts';

const LENGTH_UNIT_US = 8;
const MIN_LENGTH = 0x02;
const MAX_LENGTH = 0x14;
/** In a test's parameters, this length means "no tone". */
const NO_CTE = 0;
const ALL_TYPES = 0b111;
/** Core Vol 4, Part E, 7.8.87. */
const MAX_PATTERN_LENGTH = 75;

const PacketType = { connection: 0, dtm: 2 } as const;
/** The longest tone gives 82 samples, which always fit in one event. */
const COMPLETE = 0;

const TYPES: Record<number, CteType> = Object.fromEntries(Object.values(CteType).map((type) => [type, type]));

interface CteParams {
  readonly cte_length: number;
  readonly cte_type: number;
  readonly switching_pattern: Buffer;
}

export const cteReceiverHandlers: Handlers<'cte_receiver'> = {
  cte_receiver_start_iq_sampling({ connections }, params) {
    const { link } = connections.get(params.connection);
    const sampling = samplingOf(params);
    requireCtePhy(link.phy);
    link.requestCte({ ...sampling, everyEvents: params.interval });
  },

  cte_receiver_stop_iq_sampling: ({ connections }, { connection }) =>
    connections.get(connection).link.requestCte(undefined),

  cte_receiver_set_dtm_parameters({ directTest }, params) {
    directTest.cteToSample = params.cte_length === NO_CTE ? undefined : samplingOf(params);
  },

  cte_receiver_clear_dtm_parameters({ directTest }) {
    directTest.cteToSample = undefined;
  },
};

export const cteTransmitterHandlers: Handlers<'cte_transmitter'> = {
  cte_transmitter_enable_cte_response({ connections }, { connection, cte_types, switching_pattern }) {
    const { link } = connections.get(connection);
    requireRange('cte_types', cte_types, 1, ALL_TYPES);
    link.respondWithCte({ types: cte_types, switchingPattern: checkedPattern(switching_pattern) });
  },

  cte_transmitter_disable_cte_response: ({ connections }, { connection }) =>
    connections.get(connection).link.respondWithCte(undefined),

  cte_transmitter_set_dtm_parameters({ directTest }, params) {
    directTest.cteToSend = params.cte_length === NO_CTE ? undefined : cteOf(params);
  },

  cte_transmitter_clear_dtm_parameters({ directTest }) {
    directTest.cteToSend = undefined;
  },
};

export const cteEvents: Events = {
  connectionIqSampled: (output, { connection, report, cause }, why) =>
    output.emit('cte_receiver_iq_report', iqReport(PacketType.connection, connection, report, cause), why),

  testIqSampled: (output, { report }) =>
    output.emit('cte_receiver_iq_report', iqReport(PacketType.dtm, 0, report)),
};

function iqReport(
  packetType: number,
  handle: number,
  report: IqReport,
  cause?: Cause,
): EventParams<'cte_receiver_iq_report'> {
  return {
    status: resultTable.of(cause),
    packet_type: packetType,
    handle,
    phy: PhyBit[report.phy],
    channel: report.channel,
    rssi: Math.round(report.rssiDbm),
    rssi_antenna_id: report.rssiAntenna,
    cte_type: report.type,
    slot_durations: report.slotUs,
    event_counter: report.eventCounter,
    completeness: COMPLETE,
    samples: report.samples,
  };
}

function cteOf({ cte_length, cte_type, switching_pattern }: CteParams): Cte {
  requireRange('cte_length', cte_length, MIN_LENGTH, MAX_LENGTH);
  return {
    type: requireChoice('cte_type', cte_type, TYPES),
    lengthUs: cte_length * LENGTH_UNIT_US,
    switchingPattern: checkedPattern(switching_pattern),
  };
}

function samplingOf(params: CteParams & { readonly slot_durations: number }): CteSampling {
  return {
    ...cteOf(params),
    slotUs: requireChoice<1 | 2>('slot_durations', params.slot_durations, { 1: 1, 2: 2 }),
  };
}

function checkedPattern(pattern: Buffer): Buffer {
  requireRange('the length of switching_pattern', pattern.length, 0, MAX_PATTERN_LENGTH);
  return pattern;
}
