import { dialectOf, releaseOf } from '../../stack/dialects.ts';
import { crossCheck } from './cross-check.ts';
import { expectationProblems } from './expectations.ts';
import { faultProblems, type DialectOf } from './fault-problems.ts';
import { LIMITS } from './limits.ts';
import type { Problem } from './problems.ts';
import { deviceDialect } from './roster.ts';
import { worldFields, type WorldSpec } from './schema.ts';

function entryProblems({ devices = [], faults = [], expect = [] }: WorldSpec): Problem[] {
  const dialects = new Map(devices.map((device) => [device.name, deviceDialect(device)]));
  const dialectAt: DialectOf = (node = devices[0]?.name ?? '') => dialects.get(node) ?? dialectOf();
  const within = (list: string, index: number, problems: Iterable<Problem>): Problem[] =>
    [...problems].map(({ path, message }) => ({ path: [list, index, ...path], message }));
  return [
    ...faults
      .slice(0, LIMITS.faults)
      .flatMap((fault, index) => within('faults', index, faultProblems(fault, dialectAt))),
    ...expect
      .slice(0, LIMITS.expectations)
      .flatMap((entry, index) => within('expect', index, expectationProblems(entry, dialectAt))),
  ];
}

/** A whole valid world: each part by itself, and the parts together. */
export const worldSchema = worldFields.superRefine((world, context) => {
  // Nothing can be checked against a version that is unknown, which has been reported by itself.
  if (world.devices?.some(({ api }) => api !== undefined && !releaseOf(api))) return;
  for (const { path, message } of [...entryProblems(world), ...crossCheck(world)])
    context.addIssue({ code: 'custom', path, message });
});
