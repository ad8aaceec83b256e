/** The answers that a host owes its peers. The stack reports those that time out; these are left when a run ends. */
import { GattAttOpcode } from '../../stack/bgapi/enums.ts';
import type { CommandName, Event, EventName } from '../../stack/bgapi/messages.ts';
import type { MistakeRule } from '../../stack/context.ts';
import type { Observation } from '../observe/observations.ts';
import type { Pacer } from '../time/pacer.ts';
import { Restraint } from './restraint.ts';

/** The wall time that a host is given to answer, before the skip clock jumps and before it can be blamed. */
export const FAIR_MS = 500;
/** A link has a few at most, but a fault can inject requests without end. */
const MAX_DEBTS = 1000;

export type Mistake = Extract<Observation, { kind: 'mistake' }>;

interface Answer {
  readonly rule: MistakeRule;
  readonly command: CommandName;
  /** If only some of the events ask for it, their `att_opcode`. */
  readonly opcode?: number;
}

const ANSWERS: Partial<Record<EventName, Answer>> = {
  gatt_characteristic_value: {
    rule: 'unconfirmed-indication',
    command: 'gatt_send_characteristic_confirmation',
    opcode: GattAttOpcode.handle_value_indication,
  },
  gatt_server_user_read_request: {
    rule: 'unanswered-user-request',
    command: 'gatt_server_send_user_read_response',
  },
  gatt_server_user_write_request: {
    rule: 'unanswered-user-request',
    command: 'gatt_server_send_user_write_response',
    opcode: GattAttOpcode.write_request,
  },
  sm_passkey_request: { rule: 'unanswered-pairing-request', command: 'sm_enter_passkey' },
  sm_confirm_passkey: { rule: 'unanswered-pairing-request', command: 'sm_passkey_confirm' },
  sm_confirm_bonding: { rule: 'unanswered-pairing-request', command: 'sm_bonding_confirm' },
};

interface Debt extends Answer {
  readonly request: Observation & Event;
  readonly sinceMs: number;
}

/** A debt ends with its answer, with its pairing, link or boot, or when the stack has reported it. */
function settles(observation: Observation, { request, command, rule }: Debt): boolean {
  if (observation.node !== request.node) return false;
  if (observation.kind === 'mistake') return observation.rule === rule;
  if (!('params' in observation)) return observation.kind === 'state';
  const { name, params } = observation;
  if (params.connection !== request.params.connection) return false;
  if (name === 'sm_bonding_failed') return rule === 'unanswered-pairing-request';
  return name === command || name === 'le_connection_closed';
}

export class Debts {
  /** Keeps the skip clock from jumping to a protocol timeout while the host may be working on its answer. */
  readonly restraint: Restraint;
  #debts: Debt[] = [];

  constructor(pacer: Pacer) {
    this.restraint = new Restraint(pacer, 1, () => !this.#debts.every(isOverdue));
  }

  see(observation: Observation, hasHost: boolean): void {
    const before = this.#debts.length;
    if (before > 0) this.#debts = this.#debts.filter((debt) => !settles(observation, debt));
    if (observation.kind === 'event' && !observation.by && hasHost) this.#note(observation);
    if (this.#debts.length !== before) this.restraint.reviewSoon();
  }

  overdue(): Mistake[] {
    return this.#debts.filter(isOverdue).map(({ rule, command, request: { node, timeUs, name, params } }) => {
      const why = `the run ended while ${name} on connection ${String(params.connection)} waited for ${command}`;
      return { kind: 'mistake', node, timeUs, rule, why };
    });
  }

  #note(request: Observation & Event): void {
    const answer = ANSWERS[request.name];
    if (!answer || (answer.opcode !== undefined && answer.opcode !== request.params.att_opcode)) return;
    if (this.#debts.length < MAX_DEBTS) this.#debts.push({ ...answer, request, sinceMs: performance.now() });
  }
}

function isOverdue({ sinceMs }: Debt): boolean {
  return performance.now() - sinceMs >= FAIR_MS;
}
