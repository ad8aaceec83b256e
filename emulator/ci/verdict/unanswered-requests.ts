/** The answers that a host owes its peers. The stack reports those that time out; these are left when a run ends. */
import { MS } from '../../../radio/base/clock.ts';
import type { MessageRoles, Request } from '../../../stack/bgapi/dialect.ts';
import type { Event, Message } from '../../../stack/bgapi/messages.ts';
import type { Observation } from '../../world/core/observations.ts';
import type { Mistake } from '../../world/core/verdict-report.ts';
import { SKIP_ALLOWANCES } from '../../world/time/skip-allowances.ts';
import type { World } from '../../world/world.ts';

/** A link has a few at most, but a fault can inject requests without end. */
const MAX_UNANSWERED = 1000;

interface Unanswered extends Request {
  readonly event: Observation & Event;
  /** When the event left the chip. Absent while it waits there, as the host cannot know of it. */
  sentMs?: number;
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
  readonly #world: World;
  readonly #roles: readonly MessageRoles[];
  #unanswered: Unanswered[] = [];

  constructor(world: World) {
    this.#world = world;
    this.#roles = [...new Set(world.roster.devices.map(({ dialect }) => dialect.roles))];
  }

  /** Whether any is with its host, unanswered and not yet overdue. */
  get pending(): boolean {
    return this.#unanswered.some((request) => request.sentMs !== undefined && !this.#isOverdue(request));
  }

  concerns(message: Message): boolean {
    return (
      this.#unanswered.length > 0 ||
      (message.kind === 'event' && this.#roles.some((roles) => roles.requestIn(message)))
    );
  }

  see(observation: Observation, hasHost: boolean): void {
    const { roles } = this.#world.dialectOf(observation.node);
    if (this.#unanswered.length > 0)
      this.#unanswered = this.#unanswered.filter((request) => !settles(roles, observation, request));
    if (observation.kind === 'event' && !observation.by && hasHost) this.#note(roles, observation);
  }

  overdue(): Mistake[] {
    return this.#unanswered
      .filter((request) => this.#isOverdue(request))
      .map(({ rule, answer, event: { node, timeUs, name, params } }) => {
        const why = `the run ended while ${name} on connection ${String(params.connection)} waited for ${answer}`;
        return { node, timeUs, rule, why };
      });
  }

  #note(roles: MessageRoles, event: Observation & Event): void {
    const request = roles.requestIn(event);
    if (!request || this.#unanswered.length >= MAX_UNANSWERED) return;
    const unanswered: Unanswered = { ...request, event };
    this.#unanswered.push(unanswered);
    this.#world.device(event.node).uart.transmitter.watchNextEvent(() => (unanswered.sentMs = this.#nowMs));
  }

  /** Under lockstep a host's time is the world's, and nothing may depend on the machine's load. */
  get #nowMs(): number {
    const { pacer, clock } = this.#world;
    return pacer.mode === 'lockstep' ? clock.nowUs / MS : performance.now();
  }

  #isOverdue({ sentMs }: Unanswered): boolean {
    return sentMs !== undefined && this.#nowMs - sentMs >= SKIP_ALLOWANCES.answerMs;
  }
}
