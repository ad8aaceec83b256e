/** The routes of the control API that act on one node. */
import * as z from 'zod';
import { suggestion } from '../../../gatt-db/input/suggestion.ts';
import { peerValuesSchema } from '../../config/peers.ts';
import { outsideStepSchema } from '../../config/phone-steps.ts';
import { validated } from '../../config/problems.ts';
import * as values from '../../config/values.ts';
import type { World } from '../../world/world.ts';
import { commandSchema, sendCommand } from './commands.ts';
import { HttpError, readJson, type Exchange, type Route } from './http.ts';
import type { Turns } from './turns.ts';

const changeSchema = z
  .strictObject({ position: values.position.optional(), values: peerValuesSchema.optional() })
  .refine((change) => change.position ?? change.values, 'must have a position, or values to set');
const resetSchema = z.strictObject({ held: z.boolean().optional() });
const waitSchema = z.object({ wait: z.enum(['true', 'false', '1', '0', '']).default('false') });

export function requireNode({ nodes }: World, name: string): void {
  if (!nodes.has(name))
    throw new HttpError(404, `there is no node named ${name}${suggestion(name, [...nodes.keys()])}`);
}

function wantsToWait({ query }: Exchange): boolean {
  return !['false', '0'].includes(validated(waitSchema, query).wait);
}

export function nodeRoutes(world: World, turns: Turns): Record<string, Route> {
  function nodeOf({ parameters: [name] }: Exchange): string {
    requireNode(world, name);
    return name;
  }

  function outcomeOf(name: string, id: string | number, wait: boolean): object {
    const phone = world.phone(name);
    const outcome = world.pacer.enter(() => phone.steps.get(Number(id)));
    if (!outcome) throw new HttpError(404, `${name} has no step ${id} among its latest`);
    return wait ? phone.finished(outcome.id) : outcome;
  }

  return {
    async 'PATCH /api/nodes/:name'(exchange) {
      const name = nodeOf(exchange);
      const change = validated(changeSchema, await readJson(exchange.request));
      if (change.values) world.setValues(name, change.values);
      if (change.position) world.input(name, { kind: 'input', input: 'move', position: change.position });
      return {};
    },

    async 'POST /api/nodes/:name/reset'(exchange) {
      const name = nodeOf(exchange);
      world.resetPin(name, validated(resetSchema, await readJson(exchange.request, {})).held);
      return {};
    },

    async 'POST /api/nodes/:name/commands'(exchange) {
      const name = nodeOf(exchange);
      const command = validated(commandSchema, await readJson(exchange.request));
      const device = world.devices.find((each) => each.name === name);
      if (!device) throw new HttpError(400, `${name} is a peer; only a device takes commands`);
      return turns.take(() => sendCommand(world, device, command));
    },

    async 'POST /api/nodes/:name/steps'(exchange) {
      const [name, wait] = [nodeOf(exchange), wantsToWait(exchange)];
      const step = validated(outsideStepSchema, await readJson(exchange.request));
      const id = world.takeStep(name, step);
      exchange.response.setHeader('Location', `/api/nodes/${encodeURIComponent(name)}/steps/${id}`);
      return wait ? outcomeOf(name, id, wait) : {};
    },

    'GET /api/nodes/:name/steps'(exchange) {
      const { steps } = world.phone(nodeOf(exchange));
      return world.pacer.enter(() => ({ steps: steps.all }));
    },

    'GET /api/nodes/:name/steps/:id': (exchange) =>
      outcomeOf(nodeOf(exchange), exchange.parameters[1], wantsToWait(exchange)),
  };
}
