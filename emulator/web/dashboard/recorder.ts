/** Keeps each node's history from the start of the world, so that a page opened late has something to show. */
import type { Observation } from '../../world/core/observations.ts';
import type { World } from '../../world/world.ts';
import { monitorAir } from '../describe/air-monitor.ts';
import { repeatIn } from '../describe/entries.ts';
import { NodeHistory } from './node-history.ts';

/**
 * Advertising that nobody hears is simulated only for the pages that show it. They get this many packets for each
 * frame that they take, so that they cannot hold up a world that is running far ahead of them.
 */
const ADVERTISING_PACKETS_PER_FRAME = 1000;

export class Recorder {
  readonly #world: World;
  readonly #histories = new Map<string, NodeHistory>();
  /** The node of each page. Advertising is recorded for these alone, which keeps a crowd cheap. */
  readonly #followed: string[] = [];
  #stopMonitoring: (() => void) | undefined;
  #allowance = ADVERTISING_PACKETS_PER_FRAME;
  #firstUsed: string | undefined;
  #firstLinked: string | undefined;

  constructor(world: World) {
    this.#world = world;
    world.observations.subscribe(
      (observation) => this.#observed(observation),
      (occurrence) => occurrence.kind !== 'input' || occurrence.input !== 'bytes',
    );
    this.#monitorAir();
  }

  /** The node to show until the user chooses one: the first to get a host's command, or else to have a link. */
  get firstActive(): string | undefined {
    return this.#firstUsed ?? this.#firstLinked;
  }

  /** Records a node's advertising too, until the returned function is called. */
  follow(name: string): () => void {
    this.#followed.push(name);
    this.#world.pacer.enter(() => this.#monitorAir());
    return () => void this.#followed.splice(this.#followed.indexOf(name), 1);
  }

  /** A node's history, for a frame. */
  read(name: string): NodeHistory {
    const wasSpent = this.#allowance <= 0;
    this.#allowance = ADVERTISING_PACKETS_PER_FRAME;
    if (wasSpent) this.#monitorAir();
    return this.#historyOf(name);
  }

  #historyOf(name: string): NodeHistory {
    const history = this.#histories.get(name) ?? new NodeHistory(name, this.#world.dialectOf(name));
    this.#histories.set(name, history);
    return history;
  }

  #observed(observation: Observation): void {
    const { node } = observation;
    if (observation.kind === 'command' && !observation.by) this.#firstUsed ??= node;
    this.#historyOf(node).add(observation, repeatIn(this.#world.dialectOf(node), observation));
  }

  #monitorAir(): void {
    this.#stopMonitoring?.();
    this.#stopMonitoring = monitorAir(this.#world, {
      follows: (name) => this.#allowance > 0 && this.#followed.includes(name),
      add: (node, event, repeat) => {
        if (event.packet.kind === 'central') this.#firstLinked ??= node;
        else if (event.packet.kind !== 'peripheral') this.#allowance--;
        this.#historyOf(node).add(event, repeat);
      },
    });
  }
}
