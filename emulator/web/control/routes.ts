/** The control API. docs/control-api.md describes each route. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import * as z from 'zod';
import { suggestion } from '../../../gatt-db/input/suggestion.ts';
import { MS } from '../../../radio/base/clock.ts';
import { faultSchema } from '../../config/faults.ts';
import { LIMITS } from '../../config/limits.ts';
import { outsideStepSchema } from '../../config/phone-steps.ts';
import { validated } from '../../config/problems.ts';
import * as values from '../../config/values.ts';
import type { Session } from '../../io/session.ts';
import { streamEvents } from './event-stream.ts';
import { HttpError, readJson } from './http.ts';
import { stateOf } from './state.ts';

interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  /** What stood in the place of the route's `:name`. */
  readonly parameter: string;
}

/** Returns the JSON to answer with, or undefined if it has answered by itself. */
export type Route = (exchange: Exchange) => Promise<object | undefined> | object | undefined;

const advanceSchema = z.strictObject({ ms: z.number().min(0).max(LIMITS.advanceMs) });
const clockSchema = z.strictObject({
  paused: z.boolean().optional(),
  speed: z.number().positive().max(LIMITS.speed).optional(),
});
const nodeSchema = z.strictObject({ position: values.position });

export function apiRoutes(session: Session): Record<string, Route> {
  const { world } = session;
  /** Requests to advance take turns, so that their times add up. */
  let advancing: Promise<unknown> = Promise.resolve();

  function requireVirtualTime(): void {
    if (world.devices.some(({ radio }) => !radio))
      throw new HttpError(409, 'a real adapter needs the real clock');
  }

  function requireNode(name: string): void {
    if (!world.nodes.has(name))
      throw new HttpError(404, `there is no node named ${name}${suggestion(name, [...world.nodes.keys()])}`);
  }

  return {
    'GET /api/state': () => world.pacer.enter(() => stateOf(session)),

    'GET /api/events': ({ response }) => streamEvents(world.observations, response),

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
      const advance = (): Promise<object> =>
        new Promise((resolve) => world.pacer.hurry(ms * MS, () => resolve({ timeUs: world.clock.nowUs })));
      const turn = advancing.then(advance);
      advancing = turn;
      return turn;
    },

    async 'POST /api/faults'({ request }) {
      return { id: world.addFault(validated(faultSchema, await readJson(request))) };
    },

    'DELETE /api/faults/:id'({ parameter }) {
      const id = Number(parameter);
      if (!(Number.isInteger(id) && id >= 1 && id <= world.faults.lastId))
        throw new HttpError(404, `there is no fault ${parameter}`);
      world.removeFault(id);
      return {};
    },

    async 'PATCH /api/nodes/:name'({ request, parameter }) {
      requireNode(parameter);
      const { position } = validated(nodeSchema, await readJson(request));
      world.input(parameter, { kind: 'input', input: 'move', position });
      return {};
    },

    async 'POST /api/nodes/:name/steps'({ request, parameter }) {
      requireNode(parameter);
      const step = validated(outsideStepSchema, await readJson(request));
      world.input(parameter, { kind: 'input', input: 'step', step });
      return {};
    },
  };
}
