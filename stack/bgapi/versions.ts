/** Which of a dialect's messages a release has, and in which layout. */
import type { Api, EventDeclaration, Span } from './declaration.ts';

/** Compares releases such as `4.2.1`. A part that is left out counts as 0. */
export function isAtLeast(release: string, least: string): boolean {
  return rank(release) >= rank(least);
}

/** Handlers compare releases for each report and each read, so a release is parsed once. */
const ranks = new Map<string, number>();

function rank(release: string): number {
  const known = ranks.get(release);
  if (known !== undefined) return known;
  const [major = 0, minor = 0, patch = 0] = release.split('.').map(Number);
  const parsed = (major * 0x10000 + minor) * 0x10000 + patch;
  ranks.set(release, parsed);
  return parsed;
}

function isWithin(release: string, { since = release, until = release }: Span): boolean {
  return isAtLeast(release, since) && isAtLeast(until, release);
}

function declaredAt<Declaration extends EventDeclaration>(
  declarations: Readonly<Record<string, Declaration>>,
  release: string,
): Record<string, Declaration> {
  const present: Record<string, Declaration> = {};
  for (const [name, declaration] of Object.entries(declarations)) {
    const { history = {} } = declaration;
    if (!isWithin(release, history) || (history.absent && isWithin(release, history.absent))) continue;
    const variant = history.variants?.find((each) => isWithin(release, each));
    present[name] = variant ? { ...declaration, ...variant } : declaration;
  }
  return present;
}

export function apiAt({ commands, events }: Api, release: string): Api {
  return { commands: declaredAt(commands, release), events: declaredAt(events, release) };
}
