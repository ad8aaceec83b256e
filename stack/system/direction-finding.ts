/** Direction finding: hands the IQ samples of a Constant Tone Extension to the host. */
import { hex, NO_BYTES } from '../../radio/base/bytes.ts';
import { CteType, type IqReport } from '../../radio/cte.ts';
import type { Connection } from '../core/connection.ts';
import type { Reporter } from '../core/context.ts';
import { hciCause } from '../facts/cause.ts';

/** Reports the samples taken on a connection, and a peer's refusal to send a tone. */
export function reportIqSamples(reporter: Reporter, connection: Connection): void {
  const { handle, link } = connection;
  connection.on('iqSampled', (report) =>
    reporter.report('connectionIqSampled', { connection: handle, report, cause: undefined }),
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
    reporter.report(
      'connectionIqSampled',
      { connection: handle, report: nothing, cause: hciCause(status) },
      `the peer on connection ${handle} turned down the CTE request (${hex(status)}); it must enable responses of that type, on the 1M or 2M PHY`,
    );
  });
}
