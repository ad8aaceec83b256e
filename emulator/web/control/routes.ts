/** The control API. docs/control-api.md describes each route. */

import * as z from 'zod';
import { MS } from '../../../radio/base/clock.ts';
import { faultSchema } from '../../config/faults.ts';
import { LIMITS } from '../../config/limits.ts';
import { validated } from '../../config/problems.ts';
import type { Session } from '../../io/session.ts';
import { streamEvents } from './event-stream.ts';
import { historyQuerySchema, messageNamed, type History } from './history.ts';
import { HttpError, readJson, type Route } from './http.ts';
import { nodeRoutes, requireNode } from './node-routes.ts';
import { stateOf } from './state.ts';
import { Turns } from './turns.ts';

const advanceSchema = z.strictObject({ ms: z.number().min(0).max(LIMITS.advanceMs) });
const clockSchema = z.strictObject({
  paused: z.boolean().optional(),
  speed: z.number().positive().max(LIMITS.speed).optional(),
});

export function apiRoutes(session: Session, history: History): Record<string, Route> {
  const { world } = session;
  const turns = new Turns();

  function requireVirtualTime(): void {
    if (world.devices.some(({ radio }) => !radio))
      throw new HttpError(409, 'a real adapter needs the real clock');
  }

  return {
    'GET /api/state': () => world.pacer.enter(() => stateOf(session)),

    'GET /api/verdict'() {
      if (!session.verdict) throw new HttpError(409, 'this world was opened without a verdict');
      // What a host wrote before it asked counts.
      session.settle();
      return world.pacer.enter(session.verdict);
    },

    'GET /api/events': ({ response }) => streamEvents(world.observations, response),

    'GET /api/history'({ query }) {
      const given = Object.fromEntries(Object.entries(query).filter(([, value]) => value !== ''));
      const filter = validated(historyQuerySchema, given);
      if (filter.node !== undefined) requireNode(world, filter.node);
      const name = filter.name && messageNamed(world, filter.name, filter);
      session.settle();
      return world.pacer.enter(() => history.select({ ...filter, name }));
    },

    async 'PATCH /api/clock'({ request }) {
      const change = validated(clockSchema, await readJson(request));
      const { pacer } = world;
      requireVirtualTime();
      if (change.speed !== undefined && pacer.mode !== 'real')
        throw new HttpError(409, `speed is for the real clock, and this world's is ${pacer.mode}`);
      pacer.adjust(change);
      return { mode: pacer.mode, speed: pacer.speed, paused: pacer.paused };
    },

    async 'POST /api/clock/advance'({ request }) {
      const { ms } = validated(advanceSchema, await readJson(request));
      requireVirtualTime();
      return turns.take(
        () =>
          new Promise((resolve) => world.pacer.hurry(ms * MS, () => resolve({ timeUs: world.clock.nowUs }))),
      );
    },

    async 'POST /api/faults'({ request }) {
      return { id: world.addFault(validated(faultSchema, await readJson(request))) };
    },

    'DELETE /api/faults/:id'({ parameters: [written] }) {
      const id = Number(written);
      if (!(Number.isInteger(id) && id >= 1 && id <= world.faults.lastId))
        throw new HttpError(404, `there is no fault ${written}`);
      world.removeFault(id);
      return {};
    },

    ...nodeRoutes(world, turns),
  };
}
