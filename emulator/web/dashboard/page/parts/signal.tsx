import type { VNode } from 'preact';
import { dbm } from '../lib/format.ts';

/** The least strength that lights each bar. */
const BARS_DBM = [-95, -85, -75, -60];

export function strengthOf(signalDbm: number): 'strong' | 'fair' | 'weak' {
  if (signalDbm >= -75) return 'strong';
  return signalDbm >= -88 ? 'fair' : 'weak';
}

export function Signal({ signalDbm }: { signalDbm: number }): VNode {
  return (
    <span class="signal" data-strength={strengthOf(signalDbm)}>
      <span class="bars" aria-hidden="true">
        {BARS_DBM.map((leastDbm) => (
          <i key={leastDbm} data-lit={signalDbm >= leastDbm} />
        ))}
      </span>
      {dbm(signalDbm)}
    </span>
  );
}
