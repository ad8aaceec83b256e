/** How long packets take (Core Vol 6, Part B, 2.1, 2.2 and 4.1). */
import { BYTE_US, type Phy } from '../../phy.ts';

/** The gap between a packet and its reply. */
export const T_IFS_US = 150;
export const PDU_HEADER_BYTES = 2;
export const MAX_PAYLOAD_BYTES = 255;

/** Preamble, access address and CRC; on the Coded PHY also the coding indicator and both terminators. */
const FRAMING_US: Record<Phy, number> = { '1m': 64, '2m': 36, 'coded-s8': 592, 'coded-s2': 430 };

export function airtimeUs(phy: Phy, payloadBytes: number): number {
  return FRAMING_US[phy] + (PDU_HEADER_BYTES + payloadBytes) * BYTE_US[phy];
}

/** The longest payload whose packet takes no more than `timeUs`. */
export function payloadBytesWithin(phy: Phy, timeUs: number): number {
  return Math.floor((timeUs - airtimeUs(phy, 0)) / BYTE_US[phy]);
}
