import type { Air, Position } from '../../radio/sim/air.ts';
import type { Random } from '../../radio/random.ts';
import type { SimRadio } from '../../radio/sim/sim-radio.ts';
import type { Scheduler } from '../../radio/clock.ts';
import type { Happening } from '../observe/observations.ts';
import type { SerialLine } from '../device/serial-line.ts';
import type { Pacer } from '../time/pacer.ts';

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
  /** Starts it, with no boot time, as the world begins. */
  start(): void;
  /** Restarts it, also after `powerOff`. */
  reset(): void;
  powerOff(): void;
}

/** A node's place in its world. */
export interface Site {
  readonly name: string;
  readonly address: string;
  readonly position: Position;
  readonly clock: Scheduler;
  readonly pacer: Pacer;
  readonly air: Air;
  /** This node's own stream. */
  readonly random: Random;
  readonly observe: (happening: Happening) => void;
}
