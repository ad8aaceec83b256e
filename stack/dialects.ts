/** The dialects by the names that users give them. Each release's tables are built when it is first used. */
import type { Dialect } from './bgapi/dialect.ts';
import { slBtAt } from './bgapi/sl-bt/dialect.ts';
import { RELEASES } from './bgapi/sl-bt/releases.ts';
import { v2, v2At } from './bgapi/v2/dialect.ts';

export const DEFAULT_API = '2.13';
/** The short name of each minor version. */
export const APIS: readonly string[] = [
  DEFAULT_API,
  ...new Set(RELEASES.map((release) => release.replace(/\.\d+$/, ''))),
];

/** Between them these have nearly every name, so they are where a name that a device lacks is looked for. */
export const SAMPLE_APIS: readonly string[] = [DEFAULT_API, '9.0', '7.0', '11.0', '3.3'];

const built = new Map<string, Dialect>([[v2.release, v2]]);

/** The release that a name such as `9.0`, `7.0.1` or `11` stands for: a short one is its newest. */
export function releaseOf(api: string | number): string | undefined {
  return [v2.release, ...RELEASES].findLast((release) => `${release}.`.startsWith(`${api}.`));
}

/** What is wrong with a name that stands for no release, and what would be right. */
export function unknownApi(written: string): string {
  const [, minor = '', patch] = /(\d+\.\d+)(?:\.(\d+))?/.exec(written) ?? [];
  if (!APIS.includes(minor)) return `is no known version; use one of ${APIS.join(', ')}`;
  const firmware =
    minor === DEFAULT_API && patch ? `, and give the device firmware: { patch: ${patch} }` : '';
  return `is no known version; use ${minor}${firmware}`;
}

/** `api` must name a release. In 2.13 the layouts also follow the `patch` that the device reports. */
export function dialectOf(api: string | number = DEFAULT_API, patch?: number): Dialect {
  const named = releaseOf(api);
  if (named === undefined) throw new RangeError(`there is no API ${api}; use one of ${APIS.join(', ')}`);
  const isV2 = named === v2.release;
  const release = isV2 && patch !== undefined ? `${DEFAULT_API}.${patch}` : named;
  const dialect = built.get(release) ?? (isV2 ? v2At(release) : slBtAt(release));
  built.set(release, dialect);
  return dialect;
}

/** For a frame that a dialect lacks: the end of a sentence that says whose message it is, if any. */
export function otherDialectHint(own: Dialect, frame: Buffer, kind: 'command' | 'event' = 'command'): string {
  const matches = SAMPLE_APIS.flatMap((api) => {
    const { messages, family } = dialectOf(api);
    const message = messages.decode(kind, frame);
    const isExact = message.kind === kind && messages.encode(message).length === frame.length;
    return isExact ? [{ api, family, name: message.name }] : [];
  });
  // The wrong version of the right dialect is the likelier slip, so it comes first.
  const ranked = [
    ...matches.filter(({ family }) => family === own.family),
    ...matches.filter(({ family }) => family !== own.family),
  ];
  if (ranked.length === 0) return '';
  const readings = new Set(
    ranked.map(({ name, family }) => `${name} of ${family === own.family ? 'another version' : family}`),
  );
  const flags = ranked.map(({ api }) => `--api ${api}`);
  return `. It is ${[...readings].join(', or ')}: give the version that the host was built for, such as ${flags.join(' or ')}`;
}
