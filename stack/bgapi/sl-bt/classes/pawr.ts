/** Periodic advertising with responses: the pawr_advertiser and pawr_sync classes. */
import type { ReceivedData } from '../../../../radio/advertising-data.ts';
import { NO_BYTES } from '../../../../radio/base/bytes.ts';
import { CONNECTION_INTERVAL_UNIT_US } from '../../../../radio/link.ts';
import { SLOT_SPACING_UNIT_US, slotsPerSubevent } from '../../../../radio/periodic.ts';
import { Refusal, requireRange } from '../../../core/refusal.ts';
import { requireLength } from '../../../gap/advertising/rules.ts';
import { periodicIntervalUs } from '../../common/advertising.ts';
import { gapOnAir } from '../../common/radio-parameters.ts';
import { COMPLETENESS, inPieces } from '../../common/scanner-reports.ts';
import { slBtPeerAddress } from './addresses.ts';
import { startTrain, stopTrain } from './advertiser.ts';
import type { Events, Handlers } from './ncp.ts';
import { packetFields } from './sync.ts';

const MAX_SUBEVENTS = 0x80;
const MAX_RESPONSE_BYTES = 248;
const NOT_RECEIVED = 0xff;
/** What each event's other fields leave for data. */
const ROOM_BYTES = { subevent: 245, response: 247 } as const;

export const pawrHandlers: Handlers<'pawr_advertiser' | 'pawr_sync'> = {
  pawr_advertiser_start(firmware, params) {
    const {
      num_subevents,
      subevent_interval,
      response_slot_delay,
      response_slot_spacing,
      response_slots,
      interval_max,
    } = params;
    requireRange('num_subevents', num_subevents, 1, MAX_SUBEVENTS);
    requireRange('subevent_interval', subevent_interval, 0x06, 0xff);
    requireRange('response_slot_delay', response_slot_delay, 0x01, 0xfe);
    requireRange('response_slot_spacing', response_slot_spacing, 0x02, 0xff);
    requireRange('response_slots', response_slots, 1, 0xff);
    const layout = {
      subevents: num_subevents,
      subeventIntervalUs: subevent_interval * CONNECTION_INTERVAL_UNIT_US,
      slotDelayUs: response_slot_delay * CONNECTION_INTERVAL_UNIT_US,
      slotSpacingUs: response_slot_spacing * SLOT_SPACING_UNIT_US,
      slots: response_slots,
    };
    const intervalUs = Math.max(
      periodicIntervalUs(params),
      num_subevents > 1 ? num_subevents * layout.subeventIntervalUs : 0,
    );
    if (intervalUs > interval_max * CONNECTION_INTERVAL_UNIT_US) {
      throw new Refusal(
        'invalid-parameter',
        `${num_subevents} subevents of ${subevent_interval} do not fit in the interval_max of ${interval_max}`,
      );
    }
    const fitting = slotsPerSubevent(layout, intervalUs);
    if (response_slots > fitting) {
      throw new Refusal(
        'invalid-parameter',
        `response_slots is ${response_slots}, but only ${fitting} fit between the delay and the next subevent`,
      );
    }
    startTrain(firmware, params, { intervalUs, layout });
  },

  pawr_advertiser_set_subevent_data: ({ gap }, params) =>
    gap.sets.get(params.advertising_set).periodic.pawr.queue(params.subevent, {
      data: params.adv_data,
      firstSlot: params.response_slot_start,
      slots: params.response_slot_count,
    }),

  pawr_advertiser_create_connection: (firmware, params) => ({
    connection: gapOnAir(firmware).connectFromTrain(
      params.advertising_set,
      params.subevent,
      slBtPeerAddress(params),
    ),
  }),

  pawr_advertiser_stop: stopTrain,

  pawr_sync_set_sync_subevents: ({ gap }, { sync, subevents }) =>
    gap.syncs.get(sync).listenTo([...subevents]),

  pawr_sync_set_response_data({ gap }, params) {
    const sync = gap.syncs.get(params.sync);
    requireLength(params.response_data, MAX_RESPONSE_BYTES, 'this command');
    sync.respond({
      request: { eventCounter: params.request_event, subevent: params.request_subevent },
      subevent: params.response_subevent,
      slot: params.response_slot,
      data: params.response_data,
    });
  },
};

export const pawrEvents: Events = {
  subeventDataWanted: ({ emit }, { set, firstSubevent, subevents }) =>
    emit('pawr_advertiser_subevent_data_request', {
      advertising_set: set,
      subevent_start: firstSubevent,
      subevent_data_count: subevents,
    }),

  subeventNotSent: ({ emit }, { set, subevent }, why) =>
    emit('pawr_advertiser_subevent_tx_failed', { advertising_set: set, subevent }, why),

  responseSlotEnded: (output, { set, subevent, slot, received }) =>
    reportPacket(received, ROOM_BYTES.response, (fields) =>
      output.emit('pawr_advertiser_response_report', {
        ...fields,
        advertising_set: set,
        subevent,
        response_slot: slot,
        counter: output.counters.response.next(),
      }),
    ),

  subeventEnded: (output, { sync, eventCounter, subevent, received }) =>
    reportPacket(received, ROOM_BYTES.subevent, (fields) =>
      output.emit('pawr_sync_subevent_report', {
        ...fields,
        sync,
        event_counter: eventCounter,
        subevent,
        counter: output.counters.subevent.next(),
      }),
    ),
};

function reportPacket(
  received: ReceivedData | undefined,
  roomBytes: number,
  emit: (fields: ReturnType<typeof packetFields> & { data_status: number; data: Buffer }) => void,
): void {
  const fields = packetFields(received);
  if (!received) emit({ ...fields, data_status: NOT_RECEIVED, data: NO_BYTES });
  else
    inPieces(received, roomBytes, (data, status) =>
      emit({ ...fields, data_status: COMPLETENESS[status], data }),
    );
}
