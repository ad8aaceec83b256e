/** `vgecko bridge-check`: takes an adapter through both roles with a real peer, and checks each step. */
import type { DatabaseDefinition } from '../../gatt-db/definition.ts';
import { InputError, printable, quoted } from '../../gatt-db/input/input-error.ts';
import { adFields, AdType } from '../../radio/advertising-data.ts';
import { MS, SECOND } from '../../radio/base/clock.ts';
import { hex } from '../../radio/base/bytes.ts';
import { isBridged } from '../../radio/bridge/target.ts';
import { Log } from '../io/log.ts';
import { Session } from '../io/session.ts';
import type { Host, WaitOptions } from '../world/host/host.ts';
import { World } from '../world/world.ts';

const NAME = 'vgecko-check';
const MAX_TIMEOUT_S = 3600;
const NAME_FIELDS: readonly number[] = [AdType.completeName, AdType.shortenedName];
const ACTIVE_SCAN = 1;
const ONE_MEGABIT = 1;
/** `le_gap_discover_observation`, `le_gap_general_discoverable` and `le_gap_connectable_scannable`. */
const Mode = { observe: 2, discoverable: 2, connectable: 2 } as const;
/** `connection_terminated_by_local_host`, and `remote_user_terminated`, which some controllers give for it. */
const ORDERLY_CLOSES: readonly number[] = [0x0216, 0x0213];

const GATT: DatabaseDefinition = {
  services: [
    { uuid: '1800', characteristics: [{ uuid: '2a00', text: NAME }] },
    {
      uuid: 'aa00',
      advertise: true,
      characteristics: [
        {
          uuid: 'aa01',
          properties: ['read', 'write'],
          text: 'hello',
          length: 20,
          variableLength: true,
        },
      ],
    },
  ],
};

function lostLink(reason: number): Error {
  return new Error(`the link was lost with ${hex(reason, 4)}`);
}

/** Each step gives what it found, or throws. */
class Steps {
  readonly #host: Host;
  readonly #timeoutS: number;
  readonly #wait: WaitOptions;
  #target = { address: '', address_type: 0 };
  #connection = 0;
  /** Gives the reason when the latest link closes. */
  #closed: Promise<number>;

  constructor(host: Host, timeoutS: number) {
    this.#host = host;
    this.#timeoutS = timeoutS;
    this.#wait = { timeoutMs: (timeoutS * SECOND) / MS };
    this.#closed = this.#nextClose();
  }

  async scan(peer: string): Promise<string> {
    const host = this.#host;
    const isNamed = (data: Buffer): boolean =>
      [...adFields(data)].some(({ type, value }) => NAME_FIELDS.includes(type) && value.includes(peer));
    await host.call('le_gap_set_discovery_type', { phys: ONE_MEGABIT, scan_type: ACTIVE_SCAN });
    await host.call('le_gap_start_discovery', { scanning_phy: ONE_MEGABIT, mode: Mode.observe });
    const { address, address_type } = await host
      .waitFor(
        'le_gap_scan_response',
        (report) => report.address === peer.toLowerCase() || isNamed(report.data),
        this.#wait,
      )
      .catch(this.#timedOut(`no device with the name or address ${quoted(peer)} was heard`));
    await host.call('le_gap_end_procedure');
    this.#target = { address, address_type };
    return `heard ${address}`;
  }

  async connect(): Promise<string> {
    await this.#host.call('le_gap_connect', { ...this.#target, initiating_phy: ONE_MEGABIT });
    ({ connection: this.#connection } = await this.#host
      .waitFor('le_connection_opened', {}, this.#wait)
      .catch(this.#timedOut('the peer, which must advertise connectably, took no connection')));
    return `connected to ${this.#target.address}`;
  }

  async discover(): Promise<string> {
    const host = this.#host;
    await host.call('gatt_discover_primary_services', { connection: this.#connection });
    const { result } = await this.#whileConnected(
      host.waitFor('gatt_procedure_completed', {}, this.#wait).catch(this.#timedOut('discovery did not end')),
    );
    const { length } = host.take('gatt_service');
    if (result !== 0) throw new Error(`discovery ended with ${hex(result, 4)}`);
    if (length === 0) throw new Error('no service was found, though every LE device has some');
    return `found ${length} service${length === 1 ? '' : 's'}`;
  }

  async disconnect(): Promise<string> {
    await this.#host.call('le_connection_close', { connection: this.#connection });
    const { reason } = await this.#host
      .waitFor('le_connection_closed', {}, this.#wait)
      .catch(this.#timedOut('the link did not close'));
    if (!ORDERLY_CLOSES.includes(reason)) throw lostLink(reason);
    return `closed with ${hex(reason, 4)}`;
  }

  async advertise(): Promise<string> {
    this.#closed = this.#nextClose();
    await this.#host.call('le_gap_start_advertising', {
      handle: 0,
      discover: Mode.discoverable,
      connect: Mode.connectable,
    });
    console.log(`now connect to "${NAME}", and write a byte to characteristic 0xAA01 of service 0xAA00`);
    const { address } = await this.#host
      .waitFor('le_connection_opened', {}, this.#wait)
      .catch(this.#timedOut('no central connected'));
    return `${address} connected`;
  }

  async serve(): Promise<string> {
    const { value } = await this.#whileConnected(
      this.#host
        .waitFor('gatt_server_attribute_value', {}, this.#wait)
        .catch(this.#timedOut('nothing was written')),
    );
    return `received ${value.toString('hex')}`;
  }

  #nextClose(): Promise<number> {
    return new Promise((resolve) => this.#host.on('le_connection_closed', ({ reason }) => resolve(reason)));
  }

  #whileConnected<T>(work: Promise<T>): Promise<T> {
    return Promise.race([work, this.#closed.then((reason) => Promise.reject(lostLink(reason)))]);
  }

  #timedOut(problem: string): () => never {
    return () => {
      throw new Error(`${problem} within ${this.#timeoutS} s`);
    };
  }
}

async function runSteps(steps: Steps, peer: string): Promise<boolean> {
  const names = ['scan', 'connect', 'discover', 'disconnect', 'advertise', 'serve'] as const;
  for (const [index, name] of names.entries()) {
    try {
      console.log(`${index + 1}. ${name}: ${await steps[name](peer)}`);
    } catch (error) {
      console.log(`${index + 1}. ${name}: FAILED: ${printable((error as Error).message)}`);
      return false;
    }
  }
  console.log('The adapter works in both roles.');
  return true;
}

export async function checkBridge(
  peer: string,
  { radio, timeout }: { radio: string; timeout: string },
): Promise<boolean> {
  const timeoutS = Number(timeout);
  if (!(timeoutS > 0 && timeoutS <= MAX_TIMEOUT_S))
    throw new InputError(
      `--timeout is ${quoted(timeout)}, but must be above 0 and at most ${MAX_TIMEOUT_S} seconds`,
    );
  if (!isBridged(radio)) throw new InputError(`--radio is ${quoted(radio)}, but must be bridge or hci:…`);
  if (peer === '') throw new InputError("give the peer's name or address");
  const world = new World({ clock: 'real', devices: [{ name: 'gecko', radio, gatt: GATT }] });
  // Only the bridge writes to this log: whether it took the adapter or shares it, and when it loses it.
  const session = await Session.open(world, { log: new Log('info', 'readable') });
  try {
    return await runSteps(new Steps(world.host(), timeoutS), peer);
  } finally {
    await session.close();
  }
}
