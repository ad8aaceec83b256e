/** The cte_receiver and cte_transmitter classes. */
import type { IqReport } from '../../../../radio/cte.ts';
import { PhyBit } from '../../../../radio/phy.ts';
import {
  commonCteEvents,
  connectionCteHandlers,
  iqFields,
  receiverHandlers,
  transmitterHandlers,
} from '../../common/cte.ts';
import type { EventParams } from '../messages/index.ts';
import type { Events, Handlers } from './ncp.ts';

const PacketType = { connection: 0, dtm: 2 } as const;
/** The longest tone gives 82 samples, which always fit in one event. */
const COMPLETE = 0;

export const cteHandlers: Handlers<'cte_receiver' | 'cte_transmitter'> = {
  ...connectionCteHandlers,
  ...receiverHandlers,
  ...transmitterHandlers,
};

export const cteEvents: Events = {
  ...commonCteEvents,

  connectionIqSampled: (output, { connection, report, cause }, why) =>
    output.emit(
      'cte_receiver_iq_report',
      iqReport(PacketType.connection, connection, report, output.result(cause)),
      why,
    ),

  testIqSampled(output, fact) {
    if (output.since('2.13.6')) commonCteEvents.testIqSampled(output, fact);
    else output.emit('cte_receiver_iq_report', iqReport(PacketType.dtm, 0, fact.report));
  },
};

function iqReport(
  packet_type: number,
  handle: number,
  report: IqReport,
  status?: number,
): EventParams<'cte_receiver_iq_report'> {
  return {
    ...iqFields(report, status),
    packet_type,
    handle,
    phy: PhyBit[report.phy],
    completeness: COMPLETE,
  };
}
