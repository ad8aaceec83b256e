import type { Session } from '../../io/session.ts';
import type { Line } from '../../world/core/line.ts';
import type { Program } from './program.ts';

/** Why a run could not go on. The last two are seen only by the lockstep clock. */
export type Hang = 'timeout' | 'deadlock' | 'time-limit';

/** What keeps a world and its host programs going during one run. */
export interface TimeKeeper {
  /** For the programs' environment. */
  readonly variables: Readonly<Record<string, string>>;
  /** What the ports serve in place of a node's line. */
  readonly gate: ((name: string, line: Line) => Line) | undefined;
  /** Called once, when all have been started. */
  begin(session: Session, programs: readonly Program[]): void;
  /** Goes on until `isOver`, which is asked often, or until `timeout` is aborted. */
  runUntil(isOver: () => boolean, timeout: AbortSignal): Promise<Hang | undefined>;
  /** After the main program's exit: brings in its last bytes, and then goes on briefly until `isDone`. */
  drain(isDone: () => boolean): Promise<void>;
  /** Ends whatever still runs. */
  stopPrograms(): Promise<void>;
  /** Must not wait for anything. */
  close(): void;
}
