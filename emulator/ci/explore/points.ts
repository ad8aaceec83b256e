/** The places in a run where a fault could strike: the messages that a host really exchanged. */
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import type { Message } from '../../../stack/bgapi/messages.ts';
import type { FaultSpec } from '../../config/faults.ts';
import { Device } from '../../world/device/device.ts';
import type { World } from '../../world/world.ts';

/** Later messages of the same name, such as a scan's hundredth report, rarely lead anywhere new. */
const MAX_NTH = 3;

/** The keys of a fault that pick out one message. */
type Trigger = Pick<FaultSpec, 'device' | 'command' | 'response' | 'event' | 'nth'>;

export interface Point {
  readonly message: Message;
  readonly dialect: Dialect;
  readonly trigger: Trigger;
  /** The host's latest command on this device: the message itself, if it is one. */
  readonly lastCommand: Trigger | undefined;
  /** Whether the device had a connection. */
  readonly connected: boolean;
  /** The node at the other end of the link that the message names, or else of the newest, if it has a stack to misbehave. */
  readonly peer: string | undefined;
  /** Whether its chip ran the application, and not a bootloader. */
  readonly inApplication: boolean;
}

interface DeviceRecord {
  readonly counts: Map<string, number>;
  /** The peer of each connection. */
  readonly connections: Map<unknown, string | undefined>;
  inApplication: boolean;
  lastCommand?: Trigger;
}

function peerAt(world: World, address: unknown): string | undefined {
  return [...world.nodes.values()].find((node) => node instanceof Device && node.address === address)?.name;
}

/**
 * Returns a list that fills as the world runs. It must be called once the world has booted, as faults count
 * messages from then. With `afterFault`, the id of a fault, the list begins when that one has struck.
 */
export function watchPoints(world: World, afterFault?: number): readonly Point[] {
  const points: Point[] = [];
  const records = new Map(
    world.devices.map(({ name }): [string, DeviceRecord] => [
      name,
      { counts: new Map(), connections: new Map(), inApplication: true },
    ]),
  );
  let collecting = afterFault === undefined;

  world.observations.subscribe((observation) => {
    const { node: device } = observation;
    const record = records.get(device);
    if (observation.kind === 'fault' && observation.id === afterFault) collecting = true;
    if (record && observation.kind === 'state') {
      record.connections.clear();
      record.inApplication = observation.state === 'application';
    }
    if (!record || !('params' in observation)) return;

    const { kind, name, params, by } = observation;
    // Faults count the events that an app consumes, but not its commands.
    if (by && kind !== 'event') return;
    const nth = (record.counts.get(`${kind} ${name}`) ?? 0) + 1;
    record.counts.set(`${kind} ${name}`, nth);
    const trigger = { device, [kind]: name, nth };
    if (kind === 'command') record.lastCommand = trigger;
    const dialect = world.dialectOf(device);
    if (name === dialect.roles.linkOpened)
      record.connections.set(params.connection, peerAt(world, params.address));
    if (name === dialect.roles.linkClosed) record.connections.delete(params.connection);

    const hasHost = kind === 'command' || (!by && world.device(device).line.attached);
    if (!collecting || !hasHost || nth > MAX_NTH) return;
    const { lastCommand, connections, inApplication } = record;
    const peer = connections.has(params.connection)
      ? connections.get(params.connection)
      : [...connections.values()].at(-1);
    points.push({
      peer,
      message: observation,
      dialect,
      trigger,
      lastCommand,
      connected: connections.size > 0,
      inApplication,
    });
  });
  return points;
}
