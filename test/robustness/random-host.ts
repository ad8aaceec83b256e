/** A host that sends random commands, and mostly does what an event asks of it. */
import type { Device } from '../../emulator/world/device/device.ts';
import type { World } from '../../emulator/world/world.ts';
import type { Random } from '../../radio/base/random.ts';
import { fitsPayload } from '../../stack/bgapi/params.ts';
import { v2 } from '../../stack/bgapi/v2/dialect.ts';
import { commands } from '../../stack/bgapi/v2/messages/commands.ts';
import { GattAttOpcode } from '../../stack/bgapi/v2/messages/enums.ts';
import { pick } from './effort.ts';
import { plausibleParams } from './plausible.ts';

const ALL = Object.keys(commands);
const DISRUPTIVE = /reset|halt|dfu_|_address$/;
const ON_A_LINK = ALL.filter((name) => 'connection' in commands[name].params);
const LINKING = ['le_gap_start_advertising', 'le_gap_connect'];
const PROGRESS = [
  ...LINKING,
  ...['sm_increase_security', 'sm_increase_security', 'sm_set_bondable_mode', 'sm_configure'],
  ...['gatt_set_characteristic_notification', 'gatt_server_send_characteristic_notification'],
  ...['le_gap_start_periodic_advertising', 'le_gap_start_discovery', 'sync_open', 'test_dtm_end'],
];

/** Each host dwells on one of these, so that sequences of related commands are not rare. */
const THEMES = [
  /^sm_/,
  /^sm_(inc|del|conf)|connection_close|ps_erase_all/,
  /^gatt_/,
  /^gatt_server|notification|prepare|execute/,
  /^le_connection|^cte|channel/,
  /advertis/,
  /periodic|^sync|discovery/,
  /dtm/,
];
/** It begins with nothing else, since a radio test needs a device that has no link yet. */
const SOLO_ACTS = 10;

const ANSWERS = {
  gatt_server_user_read_request: 'gatt_server_send_user_read_response',
  gatt_server_user_write_request: 'gatt_server_send_user_write_response',
  sm_confirm_bonding: 'sm_bonding_confirm',
  sm_confirm_passkey: 'sm_passkey_confirm',
  sm_passkey_request: 'sm_enter_passkey',
};

export class RandomHost {
  readonly device: Device;
  readonly #world: World;
  readonly #random: Random;
  readonly #attachment;
  readonly #owed: [command: string, params: object][] = [];
  readonly #favourites: string[];
  #acts = 0;

  constructor(world: World, device: Device, random: Random) {
    this.device = device;
    this.#world = world;
    this.#random = random;
    const theme = pick(random, THEMES);
    this.#favourites = ALL.filter((name) => theme.test(name));
    this.#attachment = device.line.attach({ write: () => true, hold: () => undefined });
    world.observations.subscribe((seen) => {
      if (seen.node === device.name && seen.kind === 'event') this.#note(seen);
    });
  }

  get connections() {
    return this.device.chip.firmware?.connections.all ?? [];
  }

  /** Parameters that are not given are plausible ones. */
  send(name: string, given = {}) {
    const known = {
      connections: this.connections.map(({ handle }) => handle),
      addresses: [...this.#world.nodes.values()].filter((node) => node !== this.device).map((n) => n.address),
    };
    const params = { ...plausibleParams(this.#random, known, name), ...given };
    if (fitsPayload(commands[name].params, params))
      this.write(v2.messages.encode({ kind: 'command', name, params }));
  }

  write(bytes: Buffer) {
    this.#attachment.send(bytes);
  }

  answer() {
    for (const [name, params] of this.#owed.splice(0)) if (this.#random.chance(0.95)) this.send(name, params);
  }

  act() {
    const random = this.#random;
    const { state } = this.device.chip;
    if (state !== 'application' && state !== 'off' && random.chance(0.05)) return this.pressReset();
    const general = [ALL, PROGRESS, this.connections.length > 0 ? ON_A_LINK : LINKING];
    const name = pick(
      random,
      ++this.#acts < SOLO_ACTS ? this.#favourites : pick(random, [...general, this.#favourites]),
    );
    if (!DISRUPTIVE.test(name) || random.chance(0.2)) this.send(name);
  }

  pressReset() {
    this.#world.pacer.enter(() => this.device.reset());
  }

  leave() {
    this.#attachment.detach();
  }

  #note({ name, params: { connection, characteristic, att_opcode } }) {
    const indicated = att_opcode === GattAttOpcode.handle_value_indication;
    const answer = indicated ? 'gatt_send_characteristic_confirmation' : ANSWERS[name];
    if (answer) this.#owed.push([answer, { connection, characteristic }]);
  }
}
