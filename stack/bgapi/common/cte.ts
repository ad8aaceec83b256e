/** The cte_receiver and cte_transmitter classes. Only the commands for connections have other names in sl_bt. */
import {
  CTE_UNIT_US,
  CteType,
  MAX_CTE_US,
  MIN_CTE_US,
  type Cte,
  type CteSampling,
  type IqReport,
  type Sampling,
} from '../../../radio/cte.ts';
import { PhyBit } from '../../../radio/phy.ts';
import { requireCtePhy } from '../../core/radio-refusals.ts';
import { Refusal, requireChoice, requireFlag, requireRange } from '../../core/refusal.ts';
import { SUCCESS } from '../result-table.ts';
import type { EventParams } from '../v2/messages/index.ts';
import { addressFields } from './scanner-reports.ts';
import type { CommonEvents, CommonHandlers } from './types.ts';

/** In a test's parameters, this length means "no tone". */
const NO_CTE = 0;
const ALL_TYPES = 0b111;
/** Core Vol 4, Part E, 7.8.87. */
const MAX_PATTERN_LENGTH = 75;
/** Core Vol 4, Part E, 7.8.80. */
const MAX_TONES_PER_EVENT = 16;

const TYPES: Record<number, CteType> = Object.fromEntries(Object.values(CteType).map((type) => [type, type]));

interface CteParams {
  readonly cte_length: number;
  readonly cte_type: number;
  readonly switching_pattern: Buffer;
}

interface SamplingParams {
  readonly slot_durations: number;
  readonly switching_pattern: Buffer;
}

export const connectionCteHandlers: CommonHandlers<
  | 'cte_receiver_start_iq_sampling'
  | 'cte_receiver_stop_iq_sampling'
  | 'cte_transmitter_enable_cte_response'
  | 'cte_transmitter_disable_cte_response'
> = {
  cte_receiver_start_iq_sampling({ connections }, params) {
    const { link } = connections.get(params.connection);
    const sampling = cteSamplingOf(params);
    requireCtePhy(link.phy);
    link.requestCte({ ...sampling, everyEvents: params.interval });
  },

  cte_receiver_stop_iq_sampling: ({ connections }, { connection }) =>
    connections.get(connection).link.requestCte(undefined),

  cte_transmitter_enable_cte_response({ connections }, { connection, cte_types, switching_pattern }) {
    const { link } = connections.get(connection);
    requireRange('cte_types', cte_types, 1, ALL_TYPES);
    link.respondWithCte({ types: cte_types, switchingPattern: checkedPattern(switching_pattern) });
  },

  cte_transmitter_disable_cte_response: ({ connections }, { connection }) =>
    connections.get(connection).link.respondWithCte(undefined),
};

export const receiverHandlers: CommonHandlers<
  | 'cte_receiver_configure'
  | `cte_receiver_${'set' | 'clear'}_dtm_parameters`
  | `cte_receiver_${'enable' | 'disable'}_${'connectionless' | 'silabs'}_cte`
> = {
  cte_receiver_configure(_, { flags }) {
    if (requireFlag('flags', flags))
      throw new Refusal('not-implemented', 'the raw sample mode is not emulated');
  },

  cte_receiver_set_dtm_parameters({ directTest }, params) {
    directTest.cteToSample = params.cte_length === NO_CTE ? undefined : cteSamplingOf(params);
  },

  cte_receiver_clear_dtm_parameters({ directTest }) {
    directTest.cteToSample = undefined;
  },

  cte_receiver_enable_connectionless_cte({ gap }, params) {
    const sync = gap.syncs.get(params.sync);
    requireRange('cte_count', params.cte_count, 0, MAX_TONES_PER_EVENT);
    sync.sampleTones({ ...samplingOf(params), maxTones: params.cte_count || Infinity });
  },

  cte_receiver_disable_connectionless_cte: ({ gap }, { sync }) => gap.syncs.get(sync).sampleTones(undefined),

  // An advertisement has one tone at most, so no cte_count leaves any out.
  cte_receiver_enable_silabs_cte({ gap }, params) {
    gap.discovery.cteSampling = samplingOf(params);
  },

  cte_receiver_disable_silabs_cte({ gap }) {
    gap.discovery.cteSampling = undefined;
  },
};

export const transmitterHandlers: CommonHandlers<
  | `cte_transmitter_${'set' | 'clear'}_dtm_parameters`
  | `cte_transmitter_${'enable' | 'disable'}_${'connectionless' | 'silabs'}_cte`
> = {
  cte_transmitter_set_dtm_parameters({ directTest }, params) {
    directTest.cteToSend = params.cte_length === NO_CTE ? undefined : cteOf(params);
  },

  cte_transmitter_clear_dtm_parameters({ directTest }) {
    directTest.cteToSend = undefined;
  },

  cte_transmitter_enable_connectionless_cte({ gap }, params) {
    const set = gap.sets.get(params.handle);
    requireRange('cte_count', params.cte_count, 1, MAX_TONES_PER_EVENT);
    set.periodic.setCte({ ...cteOf(params), count: params.cte_count });
  },

  cte_transmitter_disable_connectionless_cte: ({ gap }, { handle }) =>
    gap.sets.get(handle).periodic.setCte(undefined),

  cte_transmitter_enable_silabs_cte({ gap }, params) {
    const set = gap.sets.get(params.handle);
    requireRange('cte_count', params.cte_count, 1, 1);
    set.setCte(cteOf(params));
  },

  cte_transmitter_disable_silabs_cte: ({ gap }, { handle }) => gap.sets.get(handle).setCte(undefined),
};

export const commonCteEvents = {
  syncIqSampled: ({ emit }, { sync, report }) =>
    emit('cte_receiver_connectionless_iq_report', { ...iqFields(report), sync }),

  advertisementIqSampled({ emit }, { advertiser, report }) {
    const { event_counter: packet_counter, ...fields } = iqFields(report);
    emit('cte_receiver_silabs_iq_report', {
      ...fields,
      ...addressFields(advertiser),
      phy: PhyBit[report.phy],
      packet_counter,
    });
  },

  testIqSampled: ({ emit }, { report }) => emit('cte_receiver_dtm_iq_report', iqFields(report)),
} satisfies CommonEvents<`cte_receiver_${'connectionless' | 'silabs' | 'dtm'}_iq_report`>;

export function iqFields(report: IqReport, status = SUCCESS): EventParams<'cte_receiver_dtm_iq_report'> {
  return {
    status,
    channel: report.channel,
    rssi: Math.round(report.rssiDbm),
    rssi_antenna_id: report.rssiAntenna,
    cte_type: report.type,
    slot_durations: report.slotUs,
    event_counter: report.eventCounter,
    samples: report.samples,
  };
}

function cteOf({ cte_length, cte_type, switching_pattern }: CteParams): Cte {
  requireRange('cte_length', cte_length, MIN_CTE_US / CTE_UNIT_US, MAX_CTE_US / CTE_UNIT_US);
  return {
    type: requireChoice('cte_type', cte_type, TYPES),
    lengthUs: cte_length * CTE_UNIT_US,
    switchingPattern: checkedPattern(switching_pattern),
  };
}

function samplingOf({ slot_durations, switching_pattern }: SamplingParams): Sampling {
  return {
    slotUs: requireChoice<1 | 2>('slot_durations', slot_durations, { 1: 1, 2: 2 }),
    switchingPattern: checkedPattern(switching_pattern),
  };
}

function cteSamplingOf(params: CteParams & SamplingParams): CteSampling {
  return { ...cteOf(params), ...samplingOf(params) };
}

function checkedPattern(pattern: Buffer): Buffer {
  requireRange('the length of switching_pattern', pattern.length, 0, MAX_PATTERN_LENGTH);
  return pattern;
}
