/** Direction finding: hands the IQ samples of a Constant Tone Extension to the host. */
import { hex, NO_BYTES } from '../../radio/bytes.ts';
import { CteType, type IqReport } from '../../radio/cte.ts';
import { isUncoded, PhyBit, type Phy } from '../../radio/phy.ts';
import type { EventParams } from '../bgapi/messages.ts';
import { hciResult, results } from '../bgapi/results.ts';
import type { Connection } from '../connection.ts';
import type { Reporter } from '../context.ts';
import { Refusal } from '../refusal.ts';

const PacketType = { connection: 0, dtm: 2 } as const;
/** The longest tone gives 82 samples, which always fit in one event. */
const COMPLETE = 0;

/** Core Vol 6, Part B, 2.2. */
export function requireCtePhy(phy: Phy): void {
  if (!isUncoded(phy)) {
    throw new Refusal(
      'command_disallowed',
      'the PHY is Coded, whose packets cannot carry a Constant Tone Extension',
    );
  }
}

/** Reports the samples taken on a connection, and a peer's refusal to send a tone. */
export function reportIqSamples(reporter: Reporter, connection: Connection): void {
  const { handle, link } = connection;
  connection.on('iqSampled', (report) =>
    reporter.emit('cte_receiver_iq_report', eventFor(PacketType.connection, handle, report)),
  );
  connection.on('cteRefused', (status) => {
    const nothing: IqReport = {
      type: CteType.aoa,
      slotUs: 1,
      phy: link.phy,
      channel: 0,
      rssiDbm: link.rssiDbm,
      rssiAntenna: 0,
      eventCounter: 0,
      samples: NO_BYTES,
    };
    reporter.emit(
      'cte_receiver_iq_report',
      { ...eventFor(PacketType.connection, handle, nothing), status: hciResult(status) },
      `the peer on connection ${handle} turned down the CTE request (${hex(status)}); it must enable responses of that type, on the 1M or 2M PHY`,
    );
  });
}

export function reportTestSamples(reporter: Reporter, report: IqReport): void {
  reporter.emit('cte_receiver_iq_report', eventFor(PacketType.dtm, 0, report));
}

function eventFor(
  packetType: number,
  handle: number,
  report: IqReport,
): EventParams<'cte_receiver_iq_report'> {
  return {
    status: results.success,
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
