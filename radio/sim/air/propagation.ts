/** What distance does to a signal. docs/radio.md gives the model and the ranges that follow from it. */
import type { Phy } from '../../phy.ts';

/** In metres. */
export type Position = readonly [number, number];

const LOSS_AT_ONE_METRE_DB = 40;
const LOSS_PER_DECADE_DB = 25;
/** Radios that are closer than this are taken to be this far apart. */
const NEAREST_METRES = 0.1;

const SENSITIVITY_DBM: Record<Phy, number> = { '2m': -91, '1m': -94, 'coded-s2': -98, 'coded-s8': -102 };
/** No packet is lost this far above the sensitivity. */
const CLEAR_MARGIN_DB = 4;
/** The fall from no loss to total loss. It puts 30.8% at the sensitivity, as Core Vol 6, Part F defines it. */
const FADE_DB = 7.2;
/** The PDU for which the sensitivity is stated: 37 bytes of payload. */
export const REFERENCE_PDU_BYTES = 39;
const FRAMING_BYTES = 8;

export function pathLossDb(from: Position, to: Position): number {
  const squareMetres = Math.max((from[0] - to[0]) ** 2 + (from[1] - to[1]) ** 2, NEAREST_METRES ** 2);
  return LOSS_AT_ONE_METRE_DB + (LOSS_PER_DECADE_DB / 2) * Math.log10(squareMetres);
}

/** Whether noise never spoils a packet of this strength. */
export function isClear(phy: Phy, signalDbm: number): boolean {
  return signalDbm >= SENSITIVITY_DBM[phy] + CLEAR_MARGIN_DB;
}

/** The chance that noise spoils a packet; 1 when it is too weak to be noticed at all. */
export function packetErrorRate(phy: Phy, signalDbm: number, pduBytes: number): number {
  if (isClear(phy, signalDbm)) return 0;
  const depth = Math.min(1, (SENSITIVITY_DBM[phy] + CLEAR_MARGIN_DB - signalDbm) / FADE_DB);
  return 1 - (1 - depth ** 2) ** ((pduBytes + FRAMING_BYTES) / (REFERENCE_PDU_BYTES + FRAMING_BYTES));
}

function faintestDbm(phy: Phy): number {
  return SENSITIVITY_DBM[phy] + CLEAR_MARGIN_DB - FADE_DB;
}

/** Whether a packet of this strength can ever get through; by default, on the PHY that reaches furthest. */
export function isAudible(signalDbm: number, phy: Phy = 'coded-s8'): boolean {
  return signalDbm > faintestDbm(phy);
}
