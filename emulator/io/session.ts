/** A world joined to the outside: its state files, adapter, trace, capture and ports. */
import { InputError } from '../../gatt-db/input/input-error.ts';
import { StateFile, StateFileError } from '../../ps-store/state-file.ts';
import { isBridged } from '../../radio/bridge/target.ts';
import type { Member } from '../config/roster.ts';
import type { DeviceSpec } from '../config/schema.ts';
import { tableOf } from '../config/table.ts';
import { LOOPBACK, tcpAddressOf } from '../config/tcp-address.ts';
import type { Line, Port, PortLog } from '../world/core/line.ts';
import type { SerialLine } from '../world/core/serial-line.ts';
import type { VerdictReport } from '../world/core/verdict-report.ts';
import type { NodeHardware, World } from '../world/world.ts';
import { OutputFile } from './files/output-file.ts';
import { capturePackets } from './files/pcap.ts';
import type { Log } from './log.ts';
import type { Endpoint } from './ports/endpoint.ts';
import { openPtyPort, PtyUnavailable, type PtyPort } from './ports/pty.ts';
import { openTcpPort } from './ports/tcp.ts';
import { recordTrace } from './trace/record.ts';

export interface ControlServer {
  readonly url: string;
  close(): Promise<void>;
}

export interface SessionOptions {
  /** Serves the world's `control` port. */
  readonly openControl?: (
    session: Session,
    host: string,
    port: number,
    log: PortLog,
  ) => Promise<ControlServer>;
  /** Stands between a node's ports and its line. */
  readonly gate?: ((name: string, line: Line) => Line) | undefined;
  /** The address that ports bind. */
  readonly host?: string | undefined;
  readonly trace?: string | undefined;
  readonly pcap?: string | undefined;
  readonly log?: Log | undefined;
  /** How the world's expectations stand. */
  readonly verdict?: (() => VerdictReport) | undefined;
  /** Leaves an old trace and capture as they are until `startFiles`. */
  readonly holdsFiles?: boolean | undefined;
}

type Served = Pick<DeviceSpec, 'name' | 'tcp' | 'pty' | 'resetPin'>;

export class Session {
  readonly world: World;
  readonly devices: Endpoint[] = [];
  readonly peers: Endpoint[] = [];
  /** The address of the control API and dashboard, if the world has them. */
  control: string | undefined;
  readonly verdict: SessionOptions['verdict'];
  readonly #options: SessionOptions;
  readonly #files: OutputFile[] = [];
  readonly #ports: Pick<Port, 'settle'>[] = [];
  readonly #cleanups: (() => unknown)[] = [];

  private constructor(world: World, options: SessionOptions) {
    this.world = world;
    this.verdict = options.verdict;
    this.#options = options;
  }

  /** Populates the world and starts its clock. If anything fails, nothing is left open. */
  static async open(world: World, options: SessionOptions = {}): Promise<Session> {
    const session = new Session(world, options);
    try {
      await session.#open();
    } catch (error) {
      await session.close().catch(() => undefined);
      throw error;
    }
    return session;
  }

  /** The run has really begun, so its trace and capture replace what was there. */
  startFiles(): void {
    for (const file of this.#files) file.start();
  }

  /** Ends the kernel's delay on every port. */
  settle(): void {
    for (const port of this.#ports) port.settle?.();
  }

  /** Closes everything, even if some of it fails, and then throws the first failure. */
  async close(): Promise<void> {
    this.world.stop();
    const failures: unknown[] = [];
    for (const cleanup of this.#cleanups.splice(0).reverse()) {
      try {
        await cleanup();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }

  async #open(): Promise<void> {
    const { world } = this;
    const { trace, pcap, host = LOOPBACK, openControl } = this.#options;
    const hardware = new Map<string, NodeHardware>();
    for (const { name, spec } of world.roster.devices) {
      const flash = spec.state === undefined ? undefined : this.#openStateFile(name, spec.state);
      hardware.set(name, { flash, ...(isBridged(spec.radio) && (await this.#openBridge(spec))) });
    }
    for (const { name, spec } of world.roster.peers) {
      if ('state' in spec && spec.state) hardware.set(name, { flash: this.#openStateFile(name, spec.state) });
    }
    if (trace !== undefined)
      this.#cleanups.push(recordTrace(world, hardware, this.#outputFile(trace), this.verdict));
    if (pcap !== undefined) this.#cleanups.push(capturePackets(world.air, this.#outputFile(pcap)));
    world.populate(hardware);

    for (const member of world.roster.devices) this.devices.push(await this.#openPorts(member, host));
    for (const member of world.roster.peers) this.peers.push(await this.#openPorts(member, host));
    if (openControl && world.spec.control !== undefined) {
      const control = await openControl(this, host, world.spec.control, this.#logOf('control'));
      this.#cleanups.push(() => control.close());
      this.control = control.url;
    }
    if (!this.#options.holdsFiles) this.startFiles();
    world.pacer.start();
  }

  #logOf(node: string): PortLog {
    const { log } = this.#options;
    return {
      info: (message) => log?.write('info', message, { node }),
      warn: (message) => log?.write('warn', message, { node }),
    };
  }

  #outputFile(path: string): OutputFile {
    const file = new OutputFile(path, (message) => this.#options.log?.error(message));
    this.#files.push(file);
    return file;
  }

  #openStateFile(name: string, file: string): StateFile {
    try {
      const state = new StateFile(file, this.world.dialectOf(name).image.storeBytes);
      this.#cleanups.push(() => state.close());
      return state;
    } catch (error) {
      throw error instanceof StateFileError ? new InputError(error.message, { file }) : error;
    }
  }

  async #openBridge({ name, gatt, radio }: DeviceSpec): Promise<NodeHardware> {
    const { openBridge } = await import('./bridge/open.ts');
    const { world } = this;
    const { clock, pacer } = world;
    const builtIn = tableOf(gatt, world.dialectOf(name).image.table);
    const bridge = await openBridge({
      radio,
      clock,
      get table() {
        return world.device(name).chip.firmware?.gatt.local.database.table ?? builtIn;
      },
      enter: (work) => pacer.enter(work),
      log: this.#logOf(name),
    });
    this.#cleanups.push(() => bridge.close());
    return bridge;
  }

  async #openPorts({ name, spec }: Member<Served>, host: string): Promise<Endpoint> {
    const node = this.world.node(name);
    const { line } = node;
    const served = line && (this.#options.gate?.(name, line) ?? line);
    const link = typeof spec.pty === 'string' ? spec.pty : undefined;
    const tcp =
      line && served && spec.tcp !== undefined
        ? this.#keep(line, await openTcpPort(served, { host, ...tcpAddressOf(spec.tcp) }, this.#logOf(name)))
        : undefined;
    const pty = served && spec.pty ? await this.#openPty(name, served, link, tcp !== undefined) : undefined;
    if (line && pty) this.#keep(line, pty);
    const resetPin = spec.resetPin ? await this.#openResetPin(name, spec.resetPin) : undefined;
    return {
      name,
      get address() {
        return node.address;
      },
      tcp: tcp?.port,
      tcpHost: spec.tcp === undefined ? undefined : tcpAddressOf(spec.tcp).host,
      get pty() {
        return pty?.path;
      },
      link: pty && link,
      resetPin,
    };
  }

  async #openResetPin(name: string, wanted: string | true): Promise<string> {
    const pin = (await import('./reset-pin.ts')).openResetPin(this.world, name, wanted);
    this.#ports.push(pin);
    this.#cleanups.push(() => pin.close());
    return pin.path;
  }

  /** Where there are no ptys, a node that also has TCP makes do with that. */
  async #openPty(
    name: string,
    line: Line,
    link: string | undefined,
    hasTcp: boolean,
  ): Promise<PtyPort | undefined> {
    const log = this.#logOf(name);
    try {
      return await openPtyPort(line, { link }, log);
    } catch (error) {
      if (!(error instanceof PtyUnavailable)) throw error;
      if (!hasTcp) throw new InputError(`${name}: ${error.message}`);
      log.warn(error.message);
      return undefined;
    }
  }

  #keep<Kind extends Port>(line: SerialLine, port: Kind): Kind {
    const follow = (plugged: boolean): void => (plugged ? port.replug() : port.unplug());
    this.#ports.push(port);
    line.on('plugged', follow);
    if (!line.plugged) port.unplug();
    this.#cleanups.push(async () => {
      line.off('plugged', follow);
      await port.close();
    });
    return port;
  }
}
