/** A simulated world: its clock, its air and its nodes. It opens no port and no file; session.ts does that. */
import { InputError } from '../../gatt-db/input/input-error.ts';
import { suggestion } from '../../gatt-db/input/suggestion.ts';
import { MemoryFlash, type Flash } from '../../ps-store/store.ts';
import type { AddressType } from '../../radio/address.ts';
import { Clock, MS } from '../../radio/base/clock.ts';
import { Random } from '../../radio/base/random.ts';
import type { Radio } from '../../radio/radio.ts';
import { Air } from '../../radio/sim/air/air.ts';
import type { Dialect } from '../../stack/bgapi/dialect.ts';
import { dialectOf } from '../../stack/dialects.ts';
import type { FaultSpec } from '../config/faults.ts';
import type { PeerValues } from '../config/peers.ts';
import type { OutsideStep } from '../config/phone-steps.ts';
import { rosterOf, type Member, type Roster } from '../config/roster.ts';
import type { DeviceSpec, WorldSpec } from '../config/schema.ts';
import { tableOf } from '../config/table.ts';
import type { Input } from './core/input.ts';
import type { Node, NodeContext } from './core/node.ts';
import { Observations } from './core/observations.ts';
import { createPeer } from './create-peer.ts';
import { Device } from './device/device.ts';
import { attachHost } from './device/local-host.ts';
import { Faults } from './faults/faults.ts';
import { Power } from './faults/power.ts';
import type { Host } from './host/host.ts';
import type { Phone } from './peers/phone/phone.ts';
import { loadScript } from './scripts/script.ts';
import { Pacer } from './time/pacer.ts';

const DEFAULT_SEED = 1;

/** What a device has from outside the simulation. */
export interface NodeHardware {
  readonly flash?: Flash | undefined;
  readonly radio?: Radio | undefined;
  /** The adapter's own, which a bridged device cannot change. */
  readonly address?: string | undefined;
  /** A controller with no public address has a static one. */
  readonly addressType?: AddressType | undefined;
  /** Makes the keys of a device on real air its own: those of the world's seed are public. */
  readonly seed?: string | undefined;
}

function isPhone(node: Node): node is Phone {
  return node.kind === 'phone';
}

function prepareValues({ name, kind, settable }: Node, values: PeerValues): () => void {
  if (!settable) throw new InputError(`${name} is a ${kind}, which has no values to set`);
  const keys: readonly string[] = settable.keys;
  const unknown = Object.keys(values).find((key) => !keys.includes(key));
  if (unknown === undefined) return settable.prepare(values);
  throw new InputError(`${unknown}: is no value of a ${kind}, which has ${keys.join(', ')}`);
}

export class World {
  /** Valid, and with every database inline. */
  readonly spec: WorldSpec;
  readonly seed: number;
  readonly roster: Roster;
  readonly clock = new Clock();
  readonly observations = new Observations(this.clock);
  readonly random: Random;
  readonly air: Air;
  readonly pacer: Pacer;
  readonly power = new Power();
  readonly faults: Faults;
  readonly nodes = new Map<string, Node>();
  /** The nodes that the world lists as devices, in order. */
  readonly devices: Device[] = [];
  readonly #hosts = new Map<string, Host>();
  readonly #dialects: ReadonlyMap<string, Dialect>;
  /** For each node whose reset pin is held, the way to let it go. */
  readonly #heldInReset = new Map<Node, () => void>();
  #stopped = false;

  /** Nothing happens until `populate`, so that observers can be there from the start. */
  constructor(spec: WorldSpec) {
    this.spec = spec;
    this.seed = spec.seed ?? DEFAULT_SEED;
    this.roster = rosterOf(spec);
    this.#dialects = new Map(this.roster.devices.map(({ name, dialect }) => [name, dialect]));
    this.random = new Random(this.seed);
    this.air = new Air(this.clock, this.random.fork('air'));
    this.pacer = new Pacer(this.clock, spec.clock ?? 'real', spec.speed ?? 1, () =>
      this.devices.some(({ uart }) => uart.midFrame),
    );
    this.faults = new Faults(this);
  }

  /** Makes and boots the nodes, and sets the world's faults, all at time 0. */
  populate(hardware: ReadonlyMap<string, NodeHardware> = new Map()): void {
    for (const member of this.roster.devices) {
      const device = this.#createDevice(member, hardware.get(member.name) ?? {});
      this.devices.push(device);
      this.nodes.set(device.name, device);
    }
    for (const member of this.roster.peers) {
      const peer = createPeer(this.#contextOf(member), member, this.roster, hardware.get(member.name)?.flash);
      this.nodes.set(peer.name, peer);
    }
    this.pacer.enter(() => {
      for (const node of this.nodes.values()) node.start();
    });
    this.pacer.enter(() => {
      for (const [index, fault] of (this.spec.faults ?? []).entries()) {
        try {
          this.faults.add(fault);
        } catch (error) {
          throw error instanceof InputError ? new InputError(`faults[${index}]: ${error.message}`) : error;
        }
      }
    });
  }

  /** With no name, the first device. */
  node(name = this.devices[0]?.name ?? ''): Node {
    const node = this.nodes.get(name);
    if (node) return node;
    throw new InputError(
      `there is no node named ${JSON.stringify(name)}${suggestion(name, [...this.nodes.keys()])}`,
    );
  }

  device(name?: string): Device {
    const node = this.node(name);
    if (node instanceof Device) return node;
    throw new InputError(`${node.name} is a ${node.kind}, which has no Blue Gecko chip`);
  }

  phone(name?: string): Phone {
    const node = this.node(name);
    if (isPhone(node)) return node;
    throw new InputError(`${node.name} is no phone, and takes no steps`);
  }

  /** The dialect that a node speaks, which is known before the world is populated. */
  dialectOf(name: string): Dialect {
    return this.#dialects.get(name) ?? dialectOf();
  }

  /** The in-process host of a device, attached at first use. */
  host(name?: string): Host {
    if (this.#stopped) throw new Error('the world was closed');
    const device = this.device(name);
    const host = this.#hosts.get(device.name) ?? attachHost(device, () => this.#hosts.delete(device.name));
    this.#hosts.set(device.name, host);
    return host;
  }

  advance(ms: number): void {
    this.pacer.advance(ms * MS);
  }

  /** Acts on something from outside, and records it. */
  input(name: string | undefined, input: Input): void {
    const node = this.node(name);
    const record = (): void => this.observations.publish(node.name, input);
    this.pacer.enter(() => {
      switch (input.input) {
        case 'add-fault':
          this.faults.add(input.fault, record);
          break;
        case 'remove-fault':
          record();
          this.faults.remove(input.id);
          break;
        case 'move':
          if (!node.radio)
            throw new InputError(`${node.name} is on a real adapter, which cannot be moved from here`);
          record();
          node.radio.moveTo(input.position);
          break;
        case 'step': {
          const phone = this.phone(name);
          record();
          phone.take(input.step);
          break;
        }
        case 'set': {
          const set = prepareValues(node, input.values);
          record();
          set();
          break;
        }
        case 'reset-pin':
          record();
          this.#driveResetPin(node, input.held);
          break;
        default:
          node.line?.input(input);
      }
    });
  }

  /** Returns the fault's id. */
  addFault(fault: FaultSpec): number {
    this.input(fault.device, { kind: 'input', input: 'add-fault', fault });
    return this.faults.lastId;
  }

  removeFault(id: number): void {
    const fault = this.faults.active.find((each) => each.id === id);
    if (fault) this.input(fault.node.name, { kind: 'input', input: 'remove-fault', id });
  }

  /** Gives a phone a step. Returns its id in the phone's `steps`. */
  takeStep(name: string, step: OutsideStep): number {
    const { steps } = this.phone(name);
    return this.pacer.enter(() => {
      const id = steps.lastId + 1;
      this.input(name, { kind: 'input', input: 'step', step });
      return id;
    });
  }

  setValues(name: string, values: PeerValues): void {
    this.input(name, { kind: 'input', input: 'set', values });
  }

  /** Holds a node's reset pin or lets it go. With neither, pulses it. */
  resetPin(name: string | undefined, held?: boolean): void {
    for (const level of held === undefined ? [true, false] : [held])
      this.input(name, { kind: 'input', input: 'reset-pin', held: level });
  }

  /** Stops time, and fails whatever the in-process hosts still wait for. */
  stop(): void {
    this.#stopped = true;
    for (const host of this.#hosts.values()) host.close();
    for (const node of this.nodes.values()) if (isPhone(node)) node.steps.failPending('the world was closed');
    this.pacer.stop();
  }

  #driveResetPin(node: Node, held: boolean): void {
    const release = this.#heldInReset.get(node);
    if (held) {
      this.#heldInReset.set(node, release ?? this.power.holdOff(node));
    } else {
      this.#heldInReset.delete(node);
      release?.();
    }
  }

  #contextOf({ name, address, position }: Member<unknown>): NodeContext {
    const { clock, pacer, air, observations } = this;
    const random = this.random.fork(`node ${name}`);
    return {
      name,
      address,
      position,
      clock,
      pacer,
      air,
      random,
      observe: (what) => observations.publish(name, what),
    };
  }

  #createDevice(member: Member<DeviceSpec>, hardware: NodeHardware): Device {
    const { flash, radio, address, addressType, seed } = hardware;
    const { dialect } = member;
    const { gatt, externalBonding, limits, firmware, baud, flowControl, bootOnAttach, app } = member.spec;
    const context = this.#contextOf({ ...member, address: address ?? member.address });
    return new Device(seed === undefined ? context : { ...context, random: context.random.fork(seed) }, {
      kind: 'device',
      addressType,
      dialect,
      externalBonding,
      table: tableOf(gatt, dialect.image.table),
      flash: flash ?? new MemoryFlash(),
      radio,
      limits,
      firmware,
      baud,
      flowControl,
      bootOnAttach,
      app: app === undefined ? undefined : loadScript(app),
    });
  }
}
