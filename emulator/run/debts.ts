/** The answers that a host owes its peers. The stack reports those that time out; these are left when a run ends. */
import { GattAttOpcode } from '../../stack/bgapi/enums.ts';
import type { CommandName, Event } from '../../stack/bgapi/messages.ts';
import type { MistakeRule } from '../../stack/context.ts';
import type { Observation } from '../observe/observations.ts';

/** A host that had less wall time than this may simply have been stopped before it could answer. */
const FAIR_MS = 500;
/** A link has two at most, but a fault can inject requests without end. */
const MAX_DEBTS = 1000;

export type Mistake = Extract<Observation, { kind: 'mistake' }>;

interface Answer {
  readonly rule: MistakeRule;
  readonly command: CommandName;
}

interface Debt extends Answer {
  readonly request: Observation & Event;
  readonly sinceMs: number;
}

function answerOwedFor({ name, params: { att_opcode } }: Event): Answer | undefined {
  if (name === 'gatt_characteristic_value' && att_opcode === GattAttOpcode.handle_value_indication)
    return { rule: 'unconfirmed-indication', command: 'gatt_send_characteristic_confirmation' };
  if (name === 'gatt_server_user_read_request')
    return { rule: 'unanswered-user-request', command: 'gatt_server_send_user_read_response' };
  if (name === 'gatt_server_user_write_request' && att_opcode === GattAttOpcode.write_request)
    return { rule: 'unanswered-user-request', command: 'gatt_server_send_user_write_response' };
  return undefined;
}

/** A debt ends with its answer, with its link or its boot, or when the stack has reported it. */
function settles(observation: Observation, { request, command, rule }: Debt): boolean {
  if (observation.node !== request.node) return false;
  if (observation.kind === 'mistake') return observation.rule === rule;
  if (!('params' in observation)) return observation.kind === 'state';
  const { name, params } = observation;
  return (
    params.connection === request.params.connection && (name === command || name === 'le_connection_closed')
  );
}

export class Debts {
  #debts: Debt[] = [];

  see(observation: Observation, hasHost: boolean): void {
    if (this.#debts.length > 0) this.#debts = this.#debts.filter((debt) => !settles(observation, debt));
    if (observation.kind !== 'event' || observation.by || !hasHost) return;
    const answer = answerOwedFor(observation);
    if (answer && this.#debts.length < MAX_DEBTS)
      this.#debts.push({ ...answer, request: observation, sinceMs: performance.now() });
  }

  /** Those that the host had a fair chance to answer. */
  overdue(): Mistake[] {
    return this.#debts
      .filter(({ sinceMs }) => performance.now() - sinceMs >= FAIR_MS)
      .map(({ rule, command, request: { node, timeUs, params } }) => {
        const why = `the run ended while connection ${String(params.connection)} waited for ${command} for handle ${String(params.characteristic)}`;
        return { kind: 'mistake', node, timeUs, rule, why };
      });
  }
}
