/** The answers that a host owes its peers. The stack reports those that time out; these are left when a run ends. */
import type { MessageRoles, Request } from '../../../stack/bgapi/dialect.ts';
import type { Event } from '../../../stack/bgapi/messages.ts';
import type { Observation } from '../../world/core/observations.ts';
import type { World } from '../../world/world.ts';
import { ANSWER_ALLOWANCE_MS, SpeedLimit } from '../skip-clock/speed-limit.ts';

/** A link has a few at most, but a fault can inject requests without end. */
const MAX_UNANSWERED = 1000;

export type Mistake = Extract<Observation, { kind: 'mistake' }>;

interface Unanswered extends Request {
  readonly event: Observation & Event;
  readonly sinceMs: number;
}

/** A request ends with its answer, with its pairing, link or boot, or when the stack has reported it. */
function settles(
  { linkClosed, pairingFailed }: MessageRoles,
  observation: Observation,
  { event, answer, rule }: Unanswered,
): boolean {
  if (observation.node !== event.node) return false;
  if (observation.kind === 'mistake') return observation.rule === rule;
  if (!('params' in observation)) return observation.kind === 'state';
  const { name, params } = observation;
  if (params.connection !== event.params.connection) return false;
  if (name === pairingFailed) return rule === 'unanswered-pairing-request';
  return name === answer || name === linkClosed;
}

export class UnansweredRequests {
  /** Keeps the skip clock from jumping to a protocol timeout while the host may be working on its answer. */
  readonly speedLimit: SpeedLimit;
  readonly #world: World;
  #unanswered: Unanswered[] = [];

  constructor(world: World) {
    this.#world = world;
    this.speedLimit = new SpeedLimit(world.pacer, 1, () => !this.#unanswered.every(isOverdue));
  }

  see(observation: Observation, hasHost: boolean): void {
    const { roles } = this.#world.dialectOf(observation.node);
    const before = this.#unanswered.length;
    if (before > 0)
      this.#unanswered = this.#unanswered.filter((request) => !settles(roles, observation, request));
    if (observation.kind === 'event' && !observation.by && hasHost) this.#note(roles, observation);
    if (this.#unanswered.length !== before) this.speedLimit.reviewSoon();
  }

  overdue(): Mistake[] {
    return this.#unanswered
      .filter(isOverdue)
      .map(({ rule, answer, event: { node, timeUs, name, params } }) => {
        const why = `the run ended while ${name} on connection ${String(params.connection)} waited for ${answer}`;
        return { kind: 'mistake', node, timeUs, rule, why };
      });
  }

  #note(roles: MessageRoles, event: Observation & Event): void {
    const request = roles.requestIn(event);
    if (request && this.#unanswered.length < MAX_UNANSWERED)
      this.#unanswered.push({ ...request, event, sinceMs: performance.now() });
  }
}

function isOverdue({ sinceMs }: Unanswered): boolean {
  return performance.now() - sinceMs >= ANSWER_ALLOWANCE_MS;
}
