import { DEFAULT_DEVICE } from '../config/roster.ts';
import type { WorldSpec } from '../config/schema.ts';
import { VENDOR_TCP_PORT } from '../config/tcp-address.ts';
import { createLog } from '../io/log.ts';
import { World } from '../world/world.ts';
import type { WorldFlags } from './flags.ts';
import { applyFlags, openLoggedSession, readWorld } from './load.ts';
import { howToConnect, readyLine } from './ready.ts';

const ONE_DEVICE: WorldSpec = { devices: [{ ...DEFAULT_DEVICE, tcp: VENDOR_TCP_PORT, pty: true }] };
const DAY_MS = 24 * 3600 * 1000;

function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => resolve());
  });
}

/** Runs a world until a signal stops it. */
export async function serveWorld(spec: WorldSpec, flags: WorldFlags): Promise<void> {
  const stopped = stopSignal();
  const log = createLog(flags.logLevel, flags.logFormat);
  const world = new World(await applyFlags(spec, flags));
  if (world.spec.clock === 'lockstep')
    log.warn('the lockstep clock is for vgecko run and explore; this world runs on the real clock');
  const session = await openLoggedSession(world, flags, log);
  process.stdout.write(`${flags.json ? readyLine(session) : howToConnect(session, flags.host)}\n`);
  // A world with no port and nothing to do would otherwise let the process end.
  const keepAlive = setInterval(() => undefined, DAY_MS);
  await stopped;
  clearInterval(keepAlive);
  await session.close();
}

export async function serve(file: string | undefined, flags: WorldFlags): Promise<void> {
  await serveWorld(file === undefined ? ONE_DEVICE : await readWorld(file, flags), flags);
}
