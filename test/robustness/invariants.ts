/** What must hold of everything that one device says, whatever its host, its peers and the air do. */
import type { Observation } from '../../emulator/world/core/observations.ts';
import { formatMessage } from '../../stack/bgapi/format.ts';
import type { Command, Event, Response } from '../../stack/bgapi/messages.ts';
import { fitsPayload } from '../../stack/bgapi/params.ts';
import { v2 } from '../../stack/bgapi/v2/dialect.ts';
import { commands } from '../../stack/bgapi/v2/messages/commands.ts';
import { GattAttOpcode } from '../../stack/bgapi/v2/messages/enums.ts';
import { results } from '../../stack/bgapi/v2/messages/results.ts';

const PROCEDURE = /^gatt_(discover|find|read|prepare|execute|set_characteristic|write_\w+_value$)/;
const FINDING = /^gatt_(service|characteristic|descriptor)/;
const UNASKED: unknown[] = [GattAttOpcode.handle_value_notification, GattAttOpcode.handle_value_indication];

export class Invariants {
  readonly broken: string[] = [];
  /** By connection handle: the commands whose closing event has yet to come. */
  readonly #links = new Map<unknown, { procedure?: string; securing?: boolean }>();
  readonly #attempts = new Set();
  readonly #syncs = new Set();
  /** More than one only within an instant, when a fault has let commands pile up. */
  #unanswered: (Command & Observation)[] = [];
  #running = true;

  /** What the host still waits for. */
  get outstanding() {
    const onLinks = [...this.#links.values()].flatMap(({ procedure, securing }) => [
      procedure,
      securing && 'sm_increase_security',
    ]);
    return [...this.#unanswered.map(({ name }) => name), ...onLinks].filter(Boolean);
  }

  check(seen: Observation) {
    if (seen.kind === 'state') this.#restart(seen.state === 'application');
    if (seen.kind !== 'command' && seen.kind !== 'response' && seen.kind !== 'event') return;
    const problem = seen.kind === 'command' ? this.#command(seen) : this.#output(seen);
    if (problem)
      this.broken.push(`at ${seen.timeUs} µs on ${seen.node}, ${formatMessage(v2, seen)} ${problem}`);
  }

  #restart(running: boolean) {
    this.#running = running;
    this.#unanswered = [];
    for (const handles of [this.#links, this.#attempts, this.#syncs]) handles.clear();
  }

  #command(command: Command & Observation) {
    const overdue = this.#unanswered[0]?.timeUs < command.timeUs && this.#unanswered.shift();
    if (this.#running && commands[command.name].returns) this.#unanswered.push(command);
    return overdue && `follows ${overdue.name}, which got no response`;
  }

  #output(message: Response | Event) {
    const fields = v2.messages.fieldsOf(message);
    const refuses = Object.keys(fields).some((name) => fields[name] === 'errorcode' && message.params[name]);
    if (refuses && !message.why) return 'has no reason';
    if (!fitsPayload(fields, message.params)) return 'does not fit in a frame';
    if (!this.#running) return undefined;
    return message.kind === 'response' ? this.#response(message) : this.#event(message);
  }

  #response({ name, params }: Response) {
    const command = this.#unanswered.shift();
    if (command?.name !== name) return 'answers no command';
    if (params.result !== 0) return undefined;
    if (name === 'le_gap_connect' || name === 'le_gap_open') this.#attempts.add(params.connection);
    if (name === 'sync_open') this.#syncs.add(params.sync);
    if (name !== 'sm_increase_security' && !PROCEDURE.test(name)) return undefined;

    const link = this.#links.get(command.params.connection);
    if (!link) return 'succeeds on a closed handle';
    if (name === 'sm_increase_security') link.securing = true;
    else if (link.procedure) return `succeeds during ${link.procedure}`;
    else link.procedure = name;
    return undefined;
  }

  #event(event: Event) {
    const { name, params } = event;
    if ('sync' in params) {
      const known = name === 'sync_closed' ? this.#syncs.delete(params.sync) : this.#syncs.has(params.sync);
      return !known && 'names a closed handle';
    }
    return 'connection' in params && this.#linkEvent(event);
  }

  #linkEvent({ name, params }: Event) {
    const { connection } = params;
    const link = this.#links.get(connection);
    if (name === 'le_connection_opened') {
      this.#links.set(connection, {});
      const attempted = this.#attempts.delete(connection);
      return (link || attempted !== Boolean(params.master)) && 'names a handle that was not due';
    }
    if (name === 'le_connection_closed' && this.#attempts.delete(connection)) return undefined;
    if (!link) return 'names a closed handle';

    const completes = name === 'gatt_procedure_completed';
    // 2.13 has no other way to tell a server that its indication was never confirmed.
    if (completes && !link.procedure && params.result === results.gatt_connection_timeout) return undefined;
    if (!link.procedure && (completes || (FINDING.test(name) && !UNASKED.includes(params.att_opcode)))) {
      return 'belongs to no procedure';
    }
    if (completes) link.procedure = undefined;
    if (name === 'sm_bonding_failed' || params.security_mode) link.securing = false;
    if (name === 'le_connection_closed') this.#links.delete(connection);
    return undefined;
  }
}
