/** Replays a trace beside its reader, for what the trace does not hold: the air's packets and each node's state. */
import { dirname } from 'node:path';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { parseEntry, type TraceLine } from '../../io/trace/read.ts';
import { sameBehaviour, TracePlayer } from '../../io/trace/replay.ts';
import { Fifo } from '../../world/device/fifo.ts';
import type { World } from '../../world/world.ts';
import { monitorAir } from '../describe/air-monitor.ts';
import { repeatIn, type Repeat } from '../describe/entries.ts';
import { nodeStateOf } from '../describe/node-state.ts';
import type { NodeState } from '../protocol/node-state.ts';
import type { RowBuilder } from './row-builder.ts';
import type { TraceFile } from './trace-file.ts';

/** Advertising that nobody receives is simulated only to be shown, and a run may have skipped days of it. */
const MAX_ADVERTISING_PACKETS = 200_000;

/** Stands in the queue for an observation, whose row is made from the trace's own line. */
const OBSERVATION = Symbol('observation');

type Queued = (() => void) | typeof OBSERVATION;

export interface ReplayOptions {
  /** Whether to add the packets to the rows. */
  readonly packets?: boolean | undefined;
  /** Gets a node's state at the end of each instant that gave it a row, with the id of that instant's first. */
  readonly onState?: ((fromRowId: number, state: NodeState) => void) | undefined;
  readonly beforePopulate?: ((world: World) => void) | undefined;
  /** Called once it is clear that the world can be built. */
  readonly onStarted?: (() => void) | undefined;
}

export class Replay {
  readonly #trace: TraceFile;
  readonly #rows: RowBuilder;
  readonly #options: ReplayOptions;
  readonly #player: TracePlayer;
  /** The player runs a whole instant at a time. What that gave waits here until the trace has confirmed it. */
  readonly #queue = new Fifo<Queued>();
  readonly #changed = new Set<string>();
  #instantHasRows = false;
  #instantRowId = 1;
  #advertisingPackets = 0;
  #advertisingEndsUs: number | undefined;

  /** Throws an InputError if the trace cannot be replayed at all. */
  constructor(trace: TraceFile, rows: RowBuilder, options: ReplayOptions) {
    this.#trace = trace;
    this.#rows = rows;
    this.#options = options;
    this.#player = new TracePlayer(trace.header, dirname(trace.path), {
      beforePopulate: (world) => this.#watch(world),
      afterInstant: (world) => this.#takeStates(world),
    });
    options.onStarted?.();
  }

  /** From when advertising is left out, if it is. */
  get advertisingEndsUs(): number | undefined {
    return this.#advertisingEndsUs;
  }

  /** Plays up to a line, and adds the packets that came before it. False if the replay gives another line. */
  reach({ text }: TraceLine): boolean {
    try {
      const entry = parseEntry(text);
      const replayed = this.#player.next(entry);
      if (
        entry.kind === 'end' ? replayed !== undefined : replayed !== text && !sameBehaviour(replayed, entry)
      )
        return false;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
    this.release();
    if (this.#queue.first) this.#queue.shift();
    return true;
  }

  /** Hands on all that comes before the next observation. */
  release(): void {
    for (let next = this.#queue.first; typeof next === 'function'; next = this.#queue.first) {
      this.#queue.shift();
      next();
    }
  }

  stop(): void {
    this.#player.stop();
  }

  #watch(world: World): void {
    const { packets, beforePopulate } = this.#options;
    beforePopulate?.(world);
    world.observations.subscribe((observation) => {
      const { node } = observation;
      this.#enqueue(node, OBSERVATION, repeatIn(world.dialectOf(node), observation));
    });
    if (!packets) return;
    monitorAir(world, {
      follows: (node) => this.#advertisingEndsUs === undefined && this.#trace.isDevice(node),
      add: (node, event, repeat) => {
        this.#enqueue(node, () => this.#rows.addPacket(node, event, repeat), repeat);
        if (event.packet.kind === 'advertising' && ++this.#advertisingPackets === MAX_ADVERTISING_PACKETS)
          this.#advertisingEndsUs = event.timeUs;
      },
    });
  }

  #enqueue(node: string, item: Queued, repeat: Repeat | undefined): void {
    this.#queue.push(item);
    this.#instantHasRows = true;
    if (!repeat) this.#changed.add(node);
  }

  #takeStates(world: World): void {
    const { onState } = this.#options;
    if (!onState || !this.#instantHasRows) return;
    this.#instantHasRows = false;
    const states = [...this.#changed].map((node) => nodeStateOf(world, world.node(node)));
    this.#changed.clear();
    this.#queue.push(() => {
      for (const state of states) onState(this.#instantRowId, state);
      this.#instantRowId = this.#rows.nextId;
    });
  }
}
