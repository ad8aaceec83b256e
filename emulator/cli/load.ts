/** From a world file and flags to a running session. The parsers load only if there is something to parse. */
import { dirname, resolve } from 'node:path';
import { InputError } from '../../gatt-db/input/input-error.ts';
import { crossCheck } from '../config/cross-check.ts';
import { DEFAULT_DEVICE } from '../config/roster.ts';
import type { WorldSpec } from '../config/schema.ts';
import { logObservations, type Log } from '../io/log.ts';
import type { Session, SessionOptions } from '../io/session.ts';
import { openSession } from '../web/open-session.ts';
import type { World } from '../world/world.ts';
import type { WorldFlags } from './flags.ts';

function defined<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}

type Outputs = Partial<Record<'trace' | 'pcap' | 'junit', string>>;

function refuseToOverwrite(input: unknown, outputs: Outputs): void {
  for (const flag of ['trace', 'pcap', 'junit'] as const) {
    const output = outputs[flag];
    if (typeof input === 'string' && output !== undefined && resolve(output) === resolve(input))
      throw new InputError(`--${flag} would overwrite ${input}, which the run needs; name another file`);
  }
}

/** Reads and validates a world file. The paths in the result are absolute. */
export async function readWorld(file: string, flags: Outputs & Pick<WorldFlags, 'api'>): Promise<WorldSpec> {
  refuseToOverwrite(file, flags);
  const { readWorldFile } = await import('../config/file.ts');
  const { withAbsolutePaths } = await import('../config/resolve.ts');
  return withAbsolutePaths(readWorldFile(file, flags), dirname(file));
}

/** The world as the flags leave it. */
export function withFlags(world: WorldSpec, flags: WorldFlags): WorldSpec {
  const { seed, clock, speed, control, api, tcp, pty, gatt, state, baud, radio } = flags;
  const overrides = defined({
    pty: typeof pty === 'string' ? resolve(pty) : pty,
    state: state && resolve(state),
    gattCaching: flags.gattCaching && undefined,
    api,
    gatt,
    baud,
    radio,
  });
  const [first, ...others] = world.devices ?? [DEFAULT_DEVICE];
  const [deviceFlag] = Object.entries({ api, tcp, pty, gatt, state, baud, radio }).filter(
    ([, value]) => (value ?? false) !== false,
  );
  if (!first && deviceFlag)
    throw new InputError(`--${deviceFlag[0]} is for the first device, and this world has none`);
  const devices = first
    ? [{ ...first, ...overrides, tcp: tcp === false ? undefined : (tcp ?? first.tcp) }, ...others]
    : [];
  const spec: WorldSpec = {
    ...world,
    ...defined({
      seed,
      clock,
      speed,
      control,
      allow: flags.allow && [...(world.allow ?? []), ...flags.allow],
    }),
    devices,
  };

  const [problem] = crossCheck(spec);
  if (problem) throw new InputError(`with these flags, ${problem.path.join('.')} ${problem.message}`);
  for (const node of [...devices, ...(spec.peers ?? [])]) {
    for (const key of ['gatt', 'state', 'app'])
      for (const path of [Reflect.get(node, key)].flat()) refuseToOverwrite(path, flags);
  }
  return spec;
}

export async function withDatabases(spec: WorldSpec): Promise<WorldSpec> {
  if (![...(spec.devices ?? []), ...(spec.peers ?? [])].some((node) => 'gatt' in node)) return spec;
  const { withInlineDatabases } = await import('../config/resolve.ts');
  return withInlineDatabases(spec);
}

/** The world as the flags leave it, ready to run. */
export function applyFlags(world: WorldSpec, flags: WorldFlags): Promise<WorldSpec> {
  return withDatabases(withFlags(world, flags));
}

export function openLoggedSession(
  world: World,
  { host, trace, pcap }: WorldFlags,
  log: Log,
  more: Pick<SessionOptions, 'gate' | 'verdict' | 'holdsFiles'> = {},
): Promise<Session> {
  logObservations(world, log);
  return openSession(world, { host, trace, pcap, log, ...more });
}
