import { Session, type SessionOptions } from '../io/session.ts';
import type { World } from '../world/world.ts';

/** Opens a session with its control API. The server loads only for a world that has a `control` port. */
export function openSession(
  world: World,
  options: Omit<SessionOptions, 'openControl'> = {},
): Promise<Session> {
  return Session.open(world, {
    ...options,
    openControl: async (...where) => (await import('./server.ts')).openControl(...where),
  });
}
