import { results, type ResultName } from '../bgapi/results.ts';

/** Thrown where a security procedure cannot go on. The host gets `result` in `sm_bonding_failed`. */
export class Failure extends Error {
  readonly result: number;
  /** False if the peer has found out by itself, and is due no Pairing Failed. */
  readonly tellPeer: boolean;

  constructor(result: ResultName | number, why: string, { tellPeer } = { tellPeer: true }) {
    super(why);
    this.result = typeof result === 'number' ? result : results[result];
    this.tellPeer = tellPeer;
  }

  /** The reason in Pairing Failed (Core Vol 3, Part H, 3.5.5), which has no code for a result of another layer. */
  get reason(): number {
    const isSmpResult = this.result >> 8 === results.unspecified_reason >> 8;
    return (isSmpResult ? this.result : results.unspecified_reason) & 0xff;
  }
}
