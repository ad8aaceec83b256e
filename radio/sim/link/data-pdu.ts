/** The data channel PDU (Core Vol 6, Part B, 2.4). */
import { PDU_HEADER_BYTES } from '../air/airtime.ts';

export const Llid = { continuation: 1, start: 2, control: 3 } as const;
export const LLID_MASK = 0x03;
export const NESN = 0x04;
export const SN = 0x08;
/** More Data. */
export const MD = 0x10;
/** CTEInfo Present: the header has a third byte. */
export const CP = 0x20;

export const MIC_BYTES = 4;

export function payloadOffset(pdu: Buffer): number {
  return (pdu[0] ?? 0) & CP ? PDU_HEADER_BYTES + 1 : PDU_HEADER_BYTES;
}

export function isWellFormed(pdu: Buffer): boolean {
  return pdu[1] === pdu.length - payloadOffset(pdu);
}
