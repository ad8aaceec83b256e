/** The difference between two JSON values, so that a page holds a state for each row in little room. */

/** A list replaces the value with its one item, or removes it if empty. An object patches those members. */
export type Patch = readonly unknown[] | { readonly [key: string]: Patch };

type Members = Record<string, unknown>;

function hasMembers(value: unknown): value is Members {
  return typeof value === 'object' && value !== null;
}

function sameShape(a: Members, b: Members): boolean {
  return Array.isArray(a) ? Array.isArray(b) && a.length === b.length : !Array.isArray(b);
}

/** Undefined if the two are equal. */
export function diff(before: unknown, after: unknown): Patch | undefined {
  if (before === after) return undefined;
  if (!hasMembers(before) || !hasMembers(after) || !sameShape(before, after))
    return after === undefined ? [] : [after];
  let patch: Record<string, Patch> | undefined;
  for (const key in before) if (!(key in after)) (patch ??= {})[key] = [];
  for (const key in after) {
    const change = diff(before[key], after[key]);
    if (change) (patch ??= {})[key] = change;
  }
  return patch;
}

/** Leaves `before` as it is, and shares its unchanged parts. */
export function patched(before: unknown, patch: Patch): unknown {
  if (Array.isArray(patch)) return patch[0];
  const after = (Array.isArray(before) ? before.slice() : { ...(before as Members) }) as Members;
  for (const [key, change] of Object.entries<Patch>(patch as Record<string, Patch>))
    after[key] = patched(after[key], change);
  return after;
}
