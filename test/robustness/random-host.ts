/** A host of either dialect that sends random commands, and mostly does what an event asks of it. */
import type { Device } from '../../emulator/world/device/device.ts';
import type { World } from '../../emulator/world/world.ts';
import type { Random } from '../../radio/base/random.ts';
import type { Event, Response } from '../../stack/bgapi/messages.ts';
import { fitsPayload } from '../../stack/bgapi/params.ts';
import { pick } from './effort.ts';
import { plausibleParams } from './plausible.ts';

const DISRUPTIVE = /reset|reboot|halt|dfu_|set_(bt|identity)_address$/;
/** The handles that a host notes, and the other names that they go by. */
const HANDLES = {
  ...{ handle: 'handle', sync: 'sync', session: 'session', analyzer: 'analyzer', bonding: 'bonding' },
  ...{ cid: 'cid', source_cid: 'cid', destination_cid: 'cid' },
};
const ATTRIBUTES = ['service', 'characteristic', 'descriptor', 'attribute'];
/** Enough of one command to fill a table or a queue. */
const BURST = 40;
const REMEMBERED = 4;
const NO_BONDING = 0xff;
/** How long an answer may wait: a response slot follows its request closely. */
const REACTION_MS = 5;

/** A command, with the parameters that are not left to chance. */
type Answer = [command: string, params: object];

/** Besides what the dialect says a host owes. */
// prettier-ignore
const ANSWERS: Record<string, (params, host: RandomHost) => Answer> = {
  l2cap_le_channel_open_request: ({ connection, cid }) => ['l2cap_send_le_channel_open_response', { connection, cid }],
  l2cap_coc_connection_request: ({ connection, source_cid: cid }) => ['l2cap_coc_send_connection_response', { connection, cid }],
  l2cap_channel_data: ({ connection, cid }) => ['l2cap_channel_send_credit', { connection, cid, credit: 1 }],
  l2cap_coc_data: ({ connection, cid }) => ['l2cap_coc_send_le_flow_control_credit', { connection, cid, credits: 1 }],
  pawr_advertiser_subevent_data_request: ({ advertising_set, subevent_start: subevent }) => ['pawr_advertiser_set_subevent_data', { advertising_set, subevent }],
  pawr_sync_subevent_report: ({ sync, event_counter, subevent }) => ['pawr_sync_set_response_data', { sync, request_event: event_counter, request_subevent: subevent, response_subevent: subevent }],
  external_bondingdb_local_irk_request: () => ['external_bondingdb_set_local_irk', { irk: Buffer.alloc(0) }],
  external_bondingdb_data_request: ({ connection, type }, host) => {
    const data = host.bonds.get(host.bondKey({ connection, type })) ?? Buffer.alloc(0);
    // The older command numbers the same parts one lower.
    const isOlder = type % 2 === 0 && host.commands.includes('sm_set_bonding_data');
    return isOlder ? ['sm_set_bonding_data', { connection, type: type - 1, data }] : ['external_bondingdb_set_data', { connection, type, data }];
  },
};

export class RandomHost {
  readonly device: Device;
  /** Those that the device emulates. */
  readonly commands: string[];
  /** The latest parameters of each event, and of each response that told of success. */
  readonly heard = new Map<string, Record<string, unknown>>();
  /** What a device with external bonding has given its host to keep. */
  readonly bonds = new Map<string, Buffer>();
  /** The handles of the soft timers that it has set. */
  readonly timers = new Set<number>();
  /** The chance that a planned parameter or an answer is left to chance. */
  variety = 0;
  readonly #world: World;
  readonly #random: Random;
  readonly #attachment;
  readonly #owed: Answer[] = [];
  readonly #recent = new Map<string, number[]>();

  constructor(world: World, device: Device, random: Random) {
    this.device = device;
    this.#world = world;
    this.#random = random;
    const { dialect } = device;
    this.commands = dialect.messages.namesOf('command').filter((name) => dialect.emulates(name));
    this.#attachment = device.line.attach({ write: () => true, hold: () => undefined });
    world.observations.subscribe((seen) => {
      if (seen.node === device.name && (seen.kind === 'event' || seen.kind === 'response')) this.#note(seen);
    });
  }

  get connections() {
    return this.device.chip.firmware?.connections.all ?? [];
  }

  connectionTo({ device }: RandomHost) {
    return this.connections.find(({ peer }) => peer.value === device.address)?.handle;
  }

  recent(field: string) {
    return this.#recent.get(field) ?? [];
  }

  bondKey({ connection, type }) {
    return `${this.connections.find(({ handle }) => handle === connection)?.peer.value} ${type}`;
  }

  /** Sends one of the commands in `names`, if the device has any. Parameters that are not given are plausible ones. */
  send(names: string, given = {}, { partner = undefined as RandomHost, variety = this.variety } = {}) {
    const { dialect } = this.device;
    const emulated = (name) => name in dialect.messages.commands && dialect.emulates(name);
    const name = pick(this.#random, names.split(' ').filter(emulated));
    if (name) this.#transmit(name, { ...this.#plausible(name, partner, variety), ...given });
  }

  /** Sends a command of a theme, or any that the version has. */
  act(theme: RegExp) {
    const random = this.#random;
    const { chip, dialect, name: node } = this.device;
    if (chip.state !== 'application' && chip.state !== 'off' && random.chance(0.2))
      return this.#world.resetPin(node);
    const themed = this.commands.filter((name) => theme.test(name));
    const name = pick(
      random,
      themed.length > 0 && random.chance(0.6) ? themed : dialect.messages.namesOf('command'),
    );
    if (DISRUPTIVE.test(name) && random.chance(0.8)) return;
    const times = random.chance(0.02) ? BURST : 1;
    for (let i = 0; i < times; i++) this.#transmit(name, this.#plausible(name, undefined, 0.6));
  }

  /** After a long pause, the oldest requests are given up. */
  answer() {
    for (const [name, params] of this.#owed.splice(0).slice(-BURST))
      if (!this.#random.chance(this.variety / 2)) this.send(name, params);
  }

  suffer(fault: object) {
    this.#world.addFault({ device: this.device.name, ...fault });
  }

  leave() {
    this.#attachment.detach();
  }

  #plausible(name: string, partner: RandomHost | undefined, variety: number) {
    const others = [...this.#world.nodes.values()].filter((node) => node !== this.device);
    const opening = this.device.chip.firmware?.gap.initiator.handle;
    const handles = [
      partner && this.connectionTo(partner),
      ...this.connections.map(({ handle }) => handle),
      opening,
    ];
    const known = {
      connections: handles.filter(Boolean),
      addresses: [partner?.device, ...others].filter(Boolean).map(({ address }) => address),
      recent: (field: string) => this.recent(field),
    };
    return plausibleParams(
      this.#random,
      known,
      name,
      this.device.dialect.messages.commands[name].params,
      variety,
    );
  }

  #transmit(name: string, params) {
    const { messages } = this.device.dialect;
    if (name.endsWith('soft_timer')) this.timers.add(params.handle);
    if (fitsPayload(messages.commands[name].params, params))
      this.#attachment.send(messages.encode({ kind: 'command', name, params }));
  }

  #note(message: Event | Response) {
    const { name, params } = message;
    if (message.kind === 'response' && params.result) return;
    this.heard.set(name, params);
    if (name === 'system_boot') this.#recent.clear();
    if (name === 'external_bondingdb_data') this.bonds.set(this.bondKey(params), params.data);
    for (const field in params) {
      const kind = HANDLES[field] ?? (name.startsWith('gattdb') && ATTRIBUTES.includes(field) && field);
      const value = params[field];
      if (kind && value < NO_BONDING && !name.endsWith('timer'))
        this.#recent.set(kind, [...new Set([value, ...this.recent(kind)])].slice(0, REMEMBERED));
    }
    if (message.kind === 'event') this.#plan(message);
  }

  #plan(event: Event) {
    const { connection, characteristic, offset, value } = event.params;
    const owed = this.device.dialect.roles.requestIn(event)?.answer;
    const echo = owed?.includes('prepare') && { offset, value };
    if (owed) this.#owed.push([owed, { connection, characteristic, ...echo }]);
    else if (ANSWERS[event.name]) this.#owed.push(ANSWERS[event.name](event.params, this));
  }
}

/** Lets time pass, in which the hosts answer their events. */
export function runHosts(world: World, hosts: RandomHost[], ms: number) {
  for (let left = ms; left >= 0; left -= REACTION_MS) {
    world.advance(Math.min(left, REACTION_MS));
    for (const host of hosts) host.answer();
  }
}
