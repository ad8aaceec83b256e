/** What must hold of everything that one device says, whatever its host, its peers and the air do. */
import type { Observation } from '../../emulator/world/core/observations.ts';
import type { Dialect } from '../../stack/bgapi/dialect.ts';
import { formatMessage } from '../../stack/bgapi/format.ts';
import type { Command, Event, Response } from '../../stack/bgapi/messages.ts';
import { fitsPayload, toFieldValue } from '../../stack/bgapi/params.ts';
import { GattAttOpcode } from '../../stack/bgapi/v2/messages/enums.ts';
import { results } from '../../stack/bgapi/v2/messages/results.ts';

const PROCEDURE = /^gatt_(discover|find|read|prepare|execute|set_characteristic|write_\w+_value$)/;
const FINDING = /^gatt_(service|characteristic|descriptor)/;
const UNASKED: unknown[] = [GattAttOpcode.handle_value_notification, GattAttOpcode.handle_value_indication];
const CONNECTS = /^(le_gap_(connect|open)|connection_open\w*|pawr_advertiser_create_connection)$/;
const NO_HANDLE = 0xff;
const CHANNEL_ANSWER = /^l2cap_.*(response|closed|disconnected|rejected)$/;

/** The commands on a link whose outcome is an event, unless the link closes first. */
const OUTCOMES: Record<string, (event: Event) => unknown> = {
  sm_increase_security: ({ name, params }) => name === 'sm_bonding_failed' || params.security_mode,
  connection_get_remote_tx_power: ({ name }) => name === 'connection_get_remote_tx_power_completed',
  connection_read_remote_used_features: ({ name }) => name === 'connection_remote_used_features',
  connection_read_statistics: ({ name }) => name === 'connection_statistics',
  connection_request_subrate: ({ name }) => name.includes('subrate'),
  l2cap_open_le_channel: ({ name }) => CHANNEL_ANSWER.test(name),
  l2cap_coc_send_connection_request: ({ name }) => CHANNEL_ANSWER.test(name),
};

/** For the handles that are not a link's: the field that holds one, and the messages that begin and end its life. */
const LIFETIMES = [
  { field: 'sync', begins: /^sync_(scanner_)?open$|transfer_received$/, ends: /^sync_closed$/ },
  {
    field: 'analyzer',
    begins: /^connection_analyzer_start$/,
    ends: /^connection_analyzer_(stop|completed)$/,
  },
  {
    field: 'advertising_set',
    begins: /^(pawr|periodic)_advertiser_start$/,
    ends: /^((pawr|periodic)_advertiser_stop|advertiser_delete_set)$/,
  },
];

interface LinkState {
  procedure?: string;
  readonly awaited: Set<string>;
  /** By the CID that the dialect names them with. */
  readonly channels: Set<unknown>;
}

export class Invariants {
  readonly broken: string[] = [];
  readonly #dialect: Dialect;
  readonly #links = new Map<unknown, LinkState>();
  readonly #attempts = new Set();
  /** Such as `sync 0`. */
  readonly #handles = new Set<string>();
  /** More than one only within an instant, when a fault has let commands pile up. */
  #unanswered: (Command & Observation)[] = [];
  #running = true;

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  /** What the host still waits for. */
  get outstanding() {
    const onLinks = [...this.#links.values()].flatMap(({ procedure, awaited }) => [procedure, ...awaited]);
    return [...this.#unanswered.map(({ name }) => name), ...onLinks].filter(Boolean);
  }

  check(seen: Observation) {
    if (seen.kind === 'state') this.#restart(seen.state === 'application');
    if (seen.kind !== 'command' && seen.kind !== 'response' && seen.kind !== 'event') return;
    const problem = seen.kind === 'command' ? this.#command(seen) : this.#output(seen);
    if (!problem) return;
    const { release, messages } = this.#dialect;
    const message = messages.has(seen) ? formatMessage(this.#dialect, seen) : seen.name;
    this.broken.push(`at ${seen.timeUs} µs on ${seen.node} (${release}), ${message} ${problem}`);
  }

  #restart(running: boolean) {
    this.#running = running;
    this.#unanswered = [];
    for (const handles of [this.#links, this.#attempts, this.#handles]) handles.clear();
  }

  #command(command: Command & Observation) {
    const overdue = this.#unanswered[0]?.timeUs < command.timeUs && this.#unanswered.shift();
    if (this.#running && this.#dialect.messages.getsResponse(command.name)) this.#unanswered.push(command);
    return overdue && `follows ${overdue.name}, which got no response`;
  }

  #output(message: Response | Event) {
    const problem = this.#layoutProblem(message);
    if (!this.#running) return problem;
    return (message.kind === 'response' ? this.#response(message) : this.#event(message)) || problem;
  }

  #layoutProblem(message: Response | Event) {
    const { messages } = this.#dialect;
    if (!messages.has(message)) return 'is not in this version';
    const fields = messages.fieldsOf(message);
    for (const [field, type] of Object.entries(fields)) {
      const value = message.params[field];
      if (toFieldValue(type, value) === undefined) return `has no ${type} in ${field}`;
      if (type === 'errorcode' && value && !message.why) return 'has no reason';
    }
    const surplus = Object.keys(message.params).find((field) => !(field in fields));
    if (surplus) return `would show in a trace with ${surplus}, which it does not have`;
    return !fitsPayload(fields, message.params) && 'does not fit in a frame';
  }

  #response({ name, params }: Response) {
    const command = this.#unanswered.shift();
    if (command?.name !== name) return 'answers no command';
    if (params.result) return undefined;
    if (!this.#dialect.emulates(name)) return 'succeeds, but is not emulated';
    if (CONNECTS.test(name)) this.#attempts.add(params.connection);
    this.#track(name, { ...command.params, ...params });
    if (!OUTCOMES[name] && !PROCEDURE.test(name) && !name.startsWith('l2cap')) return undefined;

    const link = this.#links.get(command.params.connection);
    if (!link) return 'succeeds on a closed handle';
    if (name === 'l2cap_open_le_channel') link.channels.add(params.cid);
    if (OUTCOMES[name]) link.awaited.add(name);
    if (!PROCEDURE.test(name)) return undefined;
    if (link.procedure) return `succeeds during ${link.procedure}`;
    link.procedure = name;
    return undefined;
  }

  #track(name: string, params) {
    for (const { field, begins, ends } of LIFETIMES) {
      if (begins.test(name) && !params.status) this.#handles.add(`${field} ${params[field]}`);
      if (ends.test(name)) this.#handles.delete(`${field} ${params[field]}`);
    }
  }

  #event(event: Event) {
    const { name, params } = event;
    // A transfer is reported once its train is heard, and by then its link may have closed.
    if (name.endsWith('transfer_received')) return void this.#track(name, params);
    if ('connection' in params) return this.#linkEvent(event);
    const closed = LIFETIMES.some(
      ({ field }) => field in params && !this.#handles.has(`${field} ${params[field]}`),
    );
    this.#track(name, params);
    return closed && 'names a closed handle';
  }

  #linkEvent(event: Event) {
    const { name, params } = event;
    const { connection } = params;
    const { linkOpened, linkClosed } = this.#dialect.roles;
    const link = this.#links.get(connection);
    if (name === linkOpened) {
      this.#links.set(connection, { awaited: new Set(), channels: new Set() });
      const attempted = this.#attempts.delete(connection);
      return (
        (link || attempted !== Boolean(params.master ?? params.role)) && 'names a handle that was not due'
      );
    }
    // With no handle, it is how sl_bt tells that directed advertising has timed out.
    if (name === linkClosed && (this.#attempts.delete(connection) || connection === NO_HANDLE))
      return undefined;
    if (!link) return 'names a closed handle';
    if (name === linkClosed) this.#links.delete(connection);
    for (const command of link.awaited) if (OUTCOMES[command](event)) link.awaited.delete(command);
    return name.startsWith('l2cap') ? channelProblem(link, event) : procedureProblem(link, event);
  }
}

function procedureProblem(link: LinkState, { name, params }: Event) {
  const completes = name === 'gatt_procedure_completed';
  const belongs = completes || (FINDING.test(name) && !UNASKED.includes(params.att_opcode));
  // 2.13 has no other way to tell a server that its indication was never confirmed.
  if (belongs && !link.procedure)
    return params.result !== results.gatt_connection_timeout && 'belongs to no procedure';
  if (completes) link.procedure = undefined;
  return undefined;
}

function channelProblem({ channels }: LinkState, { name, params }: Event) {
  const cid = params.cid ?? params.source_cid ?? params.destination_cid;
  if (/_(request|response)$/.test(name)) channels.add(cid);
  if (/_(closed|disconnected)$/.test(name) || params.errorcode || params.l2cap_errorcode || params.result)
    channels.delete(cid);
  return /_(data|credit)$/.test(name) && !channels.has(cid) && 'names a closed channel';
}
