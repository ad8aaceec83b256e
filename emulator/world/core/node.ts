import type { Scheduler } from '../../../radio/base/clock.ts';
import type { Random } from '../../../radio/base/random.ts';
import type { Air } from '../../../radio/sim/air/air.ts';
import type { Position } from '../../../radio/sim/air/propagation.ts';
import type { SimRadio } from '../../../radio/sim/sim-radio.ts';
import type { Pacer } from '../time/pacer.ts';
import type { Occurrence } from './observations.ts';
import type { SerialLine } from './serial-line.ts';
import { type PeerValues } from '../../config/peers.ts';

/** The values of a peer that can be set while it runs. They outlast its resets. */
export interface Settable {
  readonly keys: readonly (keyof PeerValues)[];
  /** Throws an InputError if the values do not suit it. What it returns sets them. */
  prepare(values: PeerValues): () => void;
}

/** Anything in a world that has a radio: a device or a peer. */
export interface Node {
  readonly name: string;
  /** `device`, or the kind of peer. */
  readonly kind: string;
  readonly address: string;
  /** Absent on a device whose radio is a real adapter. */
  readonly radio: SimRadio | undefined;
  /** Where a host can attach. */
  readonly line?: SerialLine;
  /** What it has been told to do and has not yet done, in words. */
  readonly unfinished?: string | undefined;
  readonly settable?: Settable | undefined;
  /** Starts it, with no boot time, as the world begins. */
  start(): void;
  /** Restarts it, also after `powerOff`. */
  reset(): void;
  powerOff(): void;
}

/** A node's place in its world. */
export interface NodeContext {
  readonly name: string;
  readonly address: string;
  readonly position: Position;
  readonly clock: Scheduler;
  readonly pacer: Pacer;
  readonly air: Air;
  /** This node's own stream. */
  readonly random: Random;
  readonly observe: (occurrence: Occurrence) => void;
}
