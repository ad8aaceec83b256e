/** Opens the bridge to a real adapter, and keeps it going when its child process dies. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import type { AttributeTable } from '../../../gatt-db/table.ts';
import type { Scheduler } from '../../../radio/base/clock.ts';
import { BridgeRadio, type Child } from '../../../radio/bridge/bridge-radio.ts';
import { deliver, type Adapter, type Path, type Request } from '../../../radio/bridge/messages.ts';
import type { Radio } from '../../../radio/radio.ts';
import type { PortLog } from '../../world/core/line.ts';
import { BridgeChildProcess, type Launch } from './child-process.ts';
import { outline } from './outline.ts';

interface BridgeOptions {
  readonly clock: Scheduler;
  /** Runs what comes from the adapter, with the world's clock up to date. */
  readonly enter: (work: () => void) => void;
  readonly log: PortLog;
  /** The device's database. Where the system is the GATT server, it must know this before a central comes. */
  readonly table: AttributeTable;
}

interface Bridge {
  readonly radio: Radio;
  /** The adapter's, unless the system keeps it to itself. */
  readonly address: string | undefined;
  close(): Promise<void>;
}

function choosePath(): Path {
  const path = process.env.VGECKO_BRIDGE ?? (process.platform === 'linux' ? 'hci' : 'api');
  if (path === 'hci' || path === 'api') return path;
  throw new InputError(`VGECKO_BRIDGE is ${JSON.stringify(path)}, but must be hci or api`);
}

export function openBridge(options: BridgeOptions): Promise<Bridge> {
  return new Promise((resolve, reject) => {
    const launch = { path: choosePath(), env: { ...process.env } };
    const supervisor: Supervisor = new Supervisor(options, launch, {
      started: ({ address }) =>
        resolve({ radio: supervisor.radio, address, close: () => supervisor.close() }),
      failed: (why) => reject(new InputError(`the bridge cannot start: ${why}`)),
    });
  });
}

interface FirstStart {
  started(adapter: Adapter): void;
  failed(why: string): void;
}

class Supervisor implements Child {
  readonly radio: BridgeRadio;
  readonly #options: BridgeOptions;
  readonly #launch: Launch;
  readonly #firstStart: FirstStart;
  #adapter: Adapter | undefined;
  #process: BridgeChildProcess | undefined;
  #ready = false;
  #closed = false;

  constructor(options: BridgeOptions, launch: Launch, firstStart: FirstStart) {
    this.radio = new BridgeRadio(options.clock, this);
    this.#options = options;
    this.#launch = launch;
    this.#firstStart = firstStart;
    this.revive();
  }

  get adapter(): Adapter {
    if (!this.#adapter) throw new Error('the radio is in use before the bridge has opened');
    return this.#adapter;
  }

  request(request: Request): void {
    if (this.#ready) this.#process?.request(request);
  }

  revive(): void {
    if (this.#closed) return;
    const { enter, log } = this.#options;
    this.#process ??= new BridgeChildProcess(this.#launch, {
      ready: (adapter) => this.#started(adapter),
      warn: (message) => log.warn(message),
      fromAdapter: (event) => enter(() => deliver(this.radio.events, event)),
      ended: (why) => this.#ended(why),
    });
  }

  async close(): Promise<void> {
    this.#ready = false;
    this.#closed = true;
    await this.#process?.stop();
  }

  #started(adapter: Adapter): void {
    const { log, table } = this.#options;
    this.#adapter = adapter;
    this.#ready = true;
    const how = adapter.path === 'hci' ? 'HCI layers' : 'public APIs';
    log.info(`bridged to ${adapter.address ?? "the system's adapter"} through the ${how} of noble and bleno`);
    if (adapter.path === 'api') this.request(['serve', outline(table)]);
    this.radio.childReady();
    this.#firstStart.started(adapter);
  }

  #ended(why: string): void {
    const { enter, log } = this.#options;
    this.#process = undefined;
    this.#ready = false;
    if (!this.#adapter) {
      this.#firstStart.failed(why);
      return;
    }
    log.warn(
      `the bridge is down: ${why}. It starts again when the host next resets, scans, connects or advertises`,
    );
    enter(() => this.radio.childLost(why));
  }
}
