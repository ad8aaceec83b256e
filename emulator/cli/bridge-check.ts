/** `vgecko bridge-check`: takes an adapter through both roles with a real peer, and checks each step. */
import { InputError, printable, quoted } from '../../gatt-db/input/input-error.ts';
import { adFields, AdType } from '../../radio/advertising-data.ts';
import { MS, SECOND } from '../../radio/base/clock.ts';
import { hex } from '../../radio/base/bytes.ts';
import { isBridged } from '../../radio/bridge/target.ts';
import { createWorld, type World } from '../api.ts';
import type { Host, WaitOptions } from '../world/host/host.ts';

const NAME = 'vgecko-check';
const MAX_TIMEOUT_S = 3600;
const NAME_FIELDS: readonly number[] = [AdType.completeName, AdType.shortenedName];
const ACTIVE_SCAN = 1;
const ONE_MEGABIT = 1;
/** `le_gap_discover_observation`, `le_gap_general_discoverable` and `le_gap_connectable_scannable`. */
const Mode = { observe: 2, discoverable: 2, connectable: 2 } as const;

const GATT = {
  services: [
    { uuid: '1800', characteristics: [{ uuid: '2a00', text: NAME }] },
    {
      uuid: 'aa00',
      advertise: true,
      characteristics: [
        {
          uuid: 'aa01',
          properties: ['read', 'write'] as ('read' | 'write')[],
          text: 'hello',
          length: 20,
          variableLength: true,
        },
      ],
    },
  ],
};

class StepFailed extends Error {}

/** Each step gives what it found, or throws. */
class Steps {
  readonly #host: Host;
  readonly #wait: WaitOptions;
  #target = { address: '', address_type: 0 };
  #connection = 0;

  constructor(host: Host, timeoutS: number) {
    this.#host = host;
    this.#wait = { timeoutMs: (timeoutS * SECOND) / MS };
  }

  async scan(peer: string): Promise<string> {
    const host = this.#host;
    const isNamed = (data: Buffer): boolean =>
      [...adFields(data)].some(({ type, value }) => NAME_FIELDS.includes(type) && value.includes(peer));
    await host.call('le_gap_set_discovery_type', { phys: ONE_MEGABIT, scan_type: ACTIVE_SCAN });
    await host.call('le_gap_start_discovery', { scanning_phy: ONE_MEGABIT, mode: Mode.observe });
    const { address, address_type } = await host.waitFor(
      'le_gap_scan_response',
      (report) => report.address === peer.toLowerCase() || isNamed(report.data),
      this.#wait,
    );
    await host.call('le_gap_end_procedure');
    this.#target = { address, address_type };
    return `heard ${address}`;
  }

  async connect(): Promise<string> {
    await this.#host.call('le_gap_connect', { ...this.#target, initiating_phy: ONE_MEGABIT });
    ({ connection: this.#connection } = await this.#host.waitFor('le_connection_opened', {}, this.#wait));
    return `connected to ${this.#target.address}`;
  }

  async discover(): Promise<string> {
    const host = this.#host;
    await host.call('gatt_discover_primary_services', { connection: this.#connection });
    const { result } = await host.waitFor('gatt_procedure_completed', {}, this.#wait);
    const { length } = host.take('gatt_service');
    if (result !== 0) throw new StepFailed(`discovery ended with ${hex(result, 4)}`);
    if (length === 0) throw new StepFailed('no service was found, though every LE device has some');
    return `found ${length} service${length === 1 ? '' : 's'}`;
  }

  async disconnect(): Promise<string> {
    await this.#host.call('le_connection_close', { connection: this.#connection });
    const { reason } = await this.#host.waitFor('le_connection_closed', {}, this.#wait);
    return `closed with ${hex(reason, 4)}`;
  }

  async advertise(): Promise<string> {
    await this.#host.call('le_gap_start_advertising', {
      handle: 0,
      discover: Mode.discoverable,
      connect: Mode.connectable,
    });
    console.log(`now connect to "${NAME}", and write a byte to characteristic 0xAA01 of service 0xAA00`);
    const { address } = await this.#host.waitFor('le_connection_opened', {}, this.#wait);
    return `${address} connected`;
  }

  async serve(): Promise<string> {
    const { value } = await this.#host.waitFor('gatt_server_attribute_value', {}, this.#wait);
    return `received ${value.toString('hex')}`;
  }
}

async function runSteps(world: World, peer: string, timeoutS: number): Promise<boolean> {
  const steps = new Steps(world.host(), timeoutS);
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
  const world = await createWorld({ devices: [{ name: 'gecko', radio, gatt: GATT }] });
  try {
    return await runSteps(world, peer, timeoutS);
  } finally {
    await world.close();
  }
}
