/** Opens the bridge to an adapter or an HCI controller, and keeps it going when the contact is lost. */
import { randomUUID } from 'node:crypto';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import type { AttributeTable } from '../../../gatt-db/table.ts';
import type { AddressType } from '../../../radio/address.ts';
import type { Scheduler } from '../../../radio/base/clock.ts';
import { BridgeRadio, type AdapterAccess } from '../../../radio/bridge/bridge-radio.ts';
import { deliver, type Adapter, type Path, type Request } from '../../../radio/bridge/messages.ts';
import { hciTarget, RADIO_FORMS } from '../../../radio/bridge/target.ts';
import type { Radio } from '../../../radio/radio.ts';
import type { PortLog } from '../../world/core/line.ts';
import { BridgeChildProcess } from './child-process.ts';
import type { Driver, DriverListener } from './driver.ts';
import { H4Connection } from './h4-connection.ts';
import { outline } from './outline.ts';

const RETRY_MS = 1000;

interface BridgeOptions {
  /** `bridge`, which is the default, or `hci:…`. */
  readonly radio?: string | undefined;
  readonly clock: Scheduler;
  /** Runs what comes from the adapter, with the world's clock up to date. */
  readonly enter: (work: () => void) => void;
  readonly log: PortLog;
  /**
   * The device's database. Where the system is the GATT server, it must know this before a central comes. A host
   * can replace it, so it is read again whenever advertising starts.
   */
  readonly table: AttributeTable;
}

interface Bridge {
  readonly radio: Radio;
  /** The adapter's, unless the system keeps it to itself. */
  readonly address: string | undefined;
  readonly addressType: AddressType | undefined;
  /** For the device's keys. Those of the world's seed are public, and the peer may well have drawn the same. */
  readonly seed: string;
  close(): Promise<void>;
}

/** One way to reach an adapter. */
interface Route {
  /** As the log names it. */
  readonly name: string;
  readonly through: string;
  /** The system's adapter is taken again only when the host needs it. */
  readonly retries: boolean;
  connect(listener: DriverListener): Driver;
}

function choosePath(): Path {
  const path = process.env.VGECKO_BRIDGE ?? (process.platform === 'linux' ? 'hci' : 'api');
  if (path === 'hci' || path === 'shared') return 'hci';
  if (path === 'api') return path;
  throw new InputError(`VGECKO_BRIDGE is ${JSON.stringify(path)}, but must be hci, shared or api`);
}

function routeOf(radio: string): Route {
  if (radio === 'bridge') {
    const launch = { path: choosePath(), env: { ...process.env } };
    return {
      name: 'the bridge',
      through: `the ${launch.path === 'hci' ? 'HCI socket' : 'public APIs'} of noble and bleno`,
      retries: false,
      connect: (listener) => new BridgeChildProcess(launch, listener),
    };
  }
  const target = hciTarget(radio);
  if (!target) throw new InputError(`the radio is ${JSON.stringify(radio)}, but must be ${RADIO_FORMS}`);
  return {
    name: `the bridge to ${radio}`,
    through: radio,
    retries: true,
    connect: (listener) => new H4Connection(target, listener),
  };
}

export function openBridge(options: BridgeOptions): Promise<Bridge> {
  return new Promise((resolve, reject) => {
    const route = routeOf(options.radio ?? 'bridge');
    const supervisor: Supervisor = new Supervisor(options, route, {
      started: ({ address }) =>
        resolve({
          radio: supervisor.radio,
          address: address?.value,
          addressType: address?.type,
          seed: randomUUID(),
          close: () => supervisor.close(),
        }),
      failed: (why) => reject(new InputError(`${route.name} cannot start: ${why}`)),
    });
  });
}

interface FirstStart {
  started(adapter: Adapter): void;
  failed(why: string): void;
}

class Supervisor implements AdapterAccess {
  readonly radio: BridgeRadio;
  readonly #options: BridgeOptions;
  readonly #route: Route;
  readonly #firstStart: FirstStart;
  #adapter: Adapter | undefined;
  #driver: Driver | undefined;
  #retry: NodeJS.Timeout | undefined;
  #lastProblem: string | undefined;
  #served: AttributeTable | undefined;
  #ready = false;
  #closed = false;

  constructor(options: BridgeOptions, route: Route, firstStart: FirstStart) {
    this.radio = new BridgeRadio(options.clock, this);
    this.#options = options;
    this.#route = route;
    this.#firstStart = firstStart;
    this.ensureStarted();
  }

  get adapter(): Adapter {
    if (!this.#adapter) throw new Error('the radio is in use before the bridge has opened');
    return this.#adapter;
  }

  request(request: Request): void {
    if (!this.#ready) return;
    if (this.adapter.path === 'api' && request[0] === 'advertise' && request[1]) this.#serveDatabase();
    this.#driver?.request(request);
  }

  ensureStarted(): void {
    if (this.#closed) return;
    const { enter, log } = this.#options;
    clearTimeout(this.#retry);
    this.#driver ??= this.#route.connect({
      ready: (adapter) => this.#started(adapter),
      info: (message) => log.info(message),
      warn: (message) => log.warn(message),
      fromAdapter: (event) => enter(() => deliver(this.radio.events, event)),
      ended: (why) => this.#ended(why),
    });
  }

  async close(): Promise<void> {
    this.#ready = false;
    this.#closed = true;
    clearTimeout(this.#retry);
    await this.#driver?.stop();
  }

  #serveDatabase(): void {
    const { table } = this.#options;
    if (table !== this.#served) this.#driver?.request(['serve', outline(table)]);
    this.#served = table;
  }

  #started(adapter: Adapter): void {
    const { enter, log } = this.#options;
    const address = adapter.address?.value;
    const before = this.#adapter?.address?.value ?? address;
    if (address !== before) {
      log.warn(
        `${this.#route.name} has found ${address ?? 'another adapter'} in place of ${before ?? 'its own'}, and leaves it idle; restart vgecko to use it`,
      );
      return;
    }
    this.#adapter = adapter;
    this.#ready = true;
    this.#lastProblem = undefined;
    log.info(`bridged to ${address ?? "the system's adapter"} through ${this.#route.through}`);
    this.#served = undefined;
    enter(() => this.radio.adapterReady());
    this.#firstStart.started(adapter);
  }

  #ended(why: string): void {
    const { enter, log } = this.#options;
    const { name, retries } = this.#route;
    this.#driver = undefined;
    this.#ready = false;
    if (!this.#adapter) {
      this.#firstStart.failed(why);
      return;
    }
    if (!retries)
      log.warn(
        `${name} is down: ${why}. It starts again when the host next resets, scans, connects or advertises`,
      );
    else if (why !== this.#lastProblem) log.warn(`${name} is down: ${why}. It is tried again each second`);
    this.#lastProblem = why;
    if (retries) this.#retry = setTimeout(() => this.ensureStarted(), RETRY_MS);
    enter(() => this.radio.adapterLost(why));
  }
}
