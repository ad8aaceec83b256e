import { Session, type SessionOptions } from '../io/session.ts';
import type { World } from '../world/world.ts';

/** Opens a session with its control API. The server loads only for a world that has a `control` port. */
export async function openSession(
  world: World,
  options: Omit<SessionOptions, 'openControl'> = {},
): Promise<Session> {
  const server = world.spec.control === undefined ? undefined : await import('./server.ts');
  return Session.open(world, { ...options, openControl: server?.prepareControl(world) });
}
