/** A packet on the air, as faults, captures and the dashboard see it. */
import type { Cte } from '../../cte.ts';
import type { Phy } from '../../phy.ts';
import type { Position } from './propagation.ts';

export interface Station {
  readonly name: string;
  readonly position: Position;
}

export type AuxiliaryPdu =
  | 'AUX_ADV_IND'
  | 'AUX_CHAIN_IND'
  | 'AUX_SYNC_IND'
  | 'AUX_SCAN_RSP'
  | 'AUX_SYNC_SUBEVENT_IND'
  | 'AUX_SYNC_SUBEVENT_RSP';

export interface Transmission {
  readonly sender: Station;
  /** On a link, the role of the sender. */
  readonly kind: 'advertising' | 'central' | 'peripheral' | 'test';
  readonly startUs: number;
  readonly endUs: number;
  /** The link layer's index, 0 to 39. */
  readonly channel: number;
  readonly phy: Phy;
  readonly accessAddress: number;
  /** Header and payload, as sent. */
  readonly pdu: Buffer;
  /** The PDU as it would be without encryption, and so without a MIC. */
  readonly clearPdu: Buffer;
  readonly txPowerDbm: number;
  readonly cte: Cte | undefined;
  /** Which of the PDUs it is that look alike on a secondary channel. */
  readonly auxiliary: AuxiliaryPdu | undefined;
  /** The packet that this one replies to, if only that one's sender is listening for it. */
  readonly answers: Transmission | undefined;
  /** Whether any radio got it. Set as it ends, just after the monitors have seen it. */
  readonly received?: boolean;
}
