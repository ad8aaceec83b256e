/** What a host does that breaks no rule, and yet explains many an empty pass or a hang. */
import type { Observation, Occurrence } from '../../world/core/observations.ts';
import type { World } from '../../world/world.ts';

const MAX_UNKNOWN_ADDRESSES = 8;
const MAX_LISTED_NODES = 4;

export class HostWarnings {
  readonly #world: World;
  /** The commands and events that name the address of a connection, in any dialect of the world. */
  readonly #addressed: ReadonlySet<string>;
  /** A sentence for each address that a host tried, and that nobody has turned out to have. */
  readonly #unknownAddresses = new Map<unknown, string>();
  #hostSpoke = false;

  constructor(world: World) {
    this.#world = world;
    this.#addressed = new Set(
      world.roster.devices.flatMap(({ dialect: { roles } }) => [...roles.connects, roles.linkOpened]),
    );
  }

  concerns(occurrence: Occurrence): boolean {
    return 'params' in occurrence ? this.#addressed.has(occurrence.name) : !this.#hostSpoke;
  }

  see(observation: Observation): void {
    if (observation.kind === 'input' && observation.input === 'bytes') this.#hostSpoke = true;
    if (!('params' in observation) || !this.#addressed.has(observation.name)) return;
    const { kind, node, params } = observation;
    if (kind === 'event') this.#unknownAddresses.delete(params.address);
    if (kind === 'command') this.#noteAttempt(node, String(params.address));
  }

  sentences(): string[] {
    const expectsHost = this.#world.roster.devices.some(({ spec }) => spec.app === undefined);
    const silence =
      expectsHost && !this.#hostSpoke
        ? ['the host sent nothing to any device; check that it opens the right port']
        : [];
    return [...silence, ...this.#unknownAddresses.values()];
  }

  #noteAttempt(device: string, address: string): void {
    const self = this.#world.node(device);
    // A real adapter can reach devices that the world does not know.
    if (
      !self.radio ||
      this.#unknownAddresses.has(address) ||
      this.#unknownAddresses.size >= MAX_UNKNOWN_ADDRESSES
    )
      return;
    const others = [...this.#world.nodes.values()].filter((node) => node !== self);
    const isOnAir = others.some(
      (node) =>
        node.address === address || node.radio?.advertisements.some((set) => set.address.value === address),
    );
    if (isOnAir) return;
    const mirrored = others.find((node) => node.address === address.split(':').reverse().join(':'));
    const listed = others.slice(0, MAX_LISTED_NODES).map(({ name, address: own }) => `${name} is ${own}`);
    const hint = mirrored
      ? `it is that of ${mirrored.name} in reverse; BGAPI wants the last byte first`
      : listed.join(', ') || 'the world has no other node';
    this.#unknownAddresses.set(
      address,
      `${device} was told to connect to ${address}, which no other node has (${hint})`,
    );
  }
}
