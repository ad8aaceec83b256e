/** The cte_receiver and cte_transmitter classes. */
import { PhyBit } from '../../../../radio/phy.ts';
import {
  commonCteEvents,
  connectionCteHandlers as common,
  iqFields,
  receiverHandlers,
  transmitterHandlers,
} from '../../common/cte.ts';
import type { Events, Handlers } from './ncp.ts';
import { refusedTones, setDefaultReceiving, setReceiving } from './past.ts';

export const cteHandlers: Handlers<'cte_receiver' | 'cte_transmitter'> = {
  ...receiverHandlers,
  ...transmitterHandlers,
  cte_receiver_enable_connection_cte: common.cte_receiver_start_iq_sampling,
  cte_receiver_disable_connection_cte: common.cte_receiver_stop_iq_sampling,
  cte_transmitter_enable_connection_cte: common.cte_transmitter_enable_cte_response,
  cte_transmitter_disable_connection_cte: common.cte_transmitter_disable_cte_response,

  cte_receiver_set_sync_cte_type: (firmware, { sync_cte_type }) =>
    firmware.gap.syncs.configure({ refusedTones: refusedTones(firmware, sync_cte_type) }),
  cte_receiver_set_default_sync_receive_parameters: setDefaultReceiving,
  cte_receiver_set_sync_receive_parameters: setReceiving,
};

export const cteEvents: Events = {
  ...commonCteEvents,

  connectionIqSampled: (output, { connection, report, cause }, why) =>
    output.emit(
      'cte_receiver_connection_iq_report',
      { ...iqFields(report, output.result(cause)), connection, phy: PhyBit[report.phy] },
      why,
    ),
};
