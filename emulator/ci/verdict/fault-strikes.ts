/** A fault that never strikes tests nothing, so the verdict says how often each one did. */

import type { Check, FaultStrikes, Unfinished } from '../../world/core/verdict-report.ts';
import { describeFault } from '../../world/faults/describe.ts';
import type { World } from '../../world/world.ts';

export function faultStrikes({ faults }: World): FaultStrikes[] {
  return faults.history.map(({ id, spec, node, strikes }) => {
    const name = `fault ${id} (${describeFault(spec)})`;
    return { id, do: spec.do, node, name, required: spec.required ?? false, strikes };
  });
}

export function faultChecks(faults: readonly FaultStrikes[], status: Unfinished): Check[] {
  return faults
    .filter(({ required }) => required)
    .map(({ name, node, strikes }) =>
      strikes > 0
        ? { name, status: 'passed' }
        : {
            name,
            status,
            node,
            why: `it is required, and ${status === 'pending' ? 'has yet to strike' : 'never struck'}`,
          },
    );
}

export function faultWarnings(faults: readonly FaultStrikes[]): string[] {
  return faults
    .filter(({ required, strikes }) => !required && strikes === 0)
    .map(({ name }) => `${name} never struck, so it tested nothing; "required: true" makes that a failure`);
}
