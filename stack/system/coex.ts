/**
 * Coexistence with a Wi-Fi radio. Each link-layer task has a priority, where a lower number is more urgent;
 * a task at or below one threshold asks for the medium, and at or below the other asks with high priority.
 */
import type { CoexSettings, Radio, RadioTask } from '../../radio/radio.ts';

/** The vendor's table: the least and most urgent priority of each task, then five scheduler settings. */
const DEFAULT_PRIORITY_TABLE = [191, 143, 175, 127, 135, 0, 55, 15, 16, 16, 0, 4, 4];
export const PRIORITY_TABLE_BYTES = DEFAULT_PRIORITY_TABLE.length;

/** Where that table holds each task's least urgent priority, which is the one that it runs at. */
const PRIORITY_OFFSET: Record<RadioTask, number> = { scan: 0, advertise: 2, connection: 4, initiate: 6 };

interface Parameters {
  readonly priorityThreshold: number;
  readonly requestThreshold: number;
  /** These two only shape a signal on a pin. */
  readonly pwmPeriodMs: number;
  readonly pwmPercent: number;
}

export interface CoexOptions {
  readonly enabled: boolean;
  readonly abortWhenDenied: boolean;
  readonly highPriority: boolean;
}

interface State extends Parameters, CoexOptions {
  readonly priorityTable: Buffer;
}

export class Coex {
  readonly #radio: Radio;
  #state: State = {
    enabled: false,
    abortWhenDenied: false,
    highPriority: false,
    // At the default priorities, every task but scanning is within this.
    priorityThreshold: 175,
    pwmPeriodMs: 0,
    pwmPercent: 0,
    requestThreshold: 255,
    priorityTable: Buffer.from(DEFAULT_PRIORITY_TABLE),
  };

  constructor(radio: Radio) {
    this.#radio = radio;
  }

  setOptions(options: Partial<CoexOptions>): void {
    this.#change(options);
  }

  get parameters(): Parameters {
    return this.#state;
  }

  setParameters(parameters: Parameters): void {
    this.#change(parameters);
  }

  /** Overwrites the start of the priority table. */
  setPriorities(values: Buffer): void {
    const priorityTable = Buffer.from(this.#state.priorityTable);
    priorityTable.set(values);
    this.#change({ priorityTable });
  }

  #change(changes: Partial<State>): void {
    const state = { ...this.#state, ...changes };
    if (state.enabled) this.#radio.configure({ coex: settingsFor(state) });
    else if (this.#state.enabled) this.#radio.configure({ coex: undefined });
    this.#state = state;
  }
}

function settingsFor(state: State): CoexSettings {
  const { highPriority, abortWhenDenied, priorityThreshold, requestThreshold, priorityTable } = state;
  const request = (task: RadioTask): CoexSettings['requests'][RadioTask] => {
    const priority = priorityTable.readUInt8(PRIORITY_OFFSET[task]);
    if (priority > requestThreshold) return 'none';
    return highPriority && priority <= priorityThreshold ? 'high' : 'low';
  };
  return {
    requests: {
      scan: request('scan'),
      advertise: request('advertise'),
      connection: request('connection'),
      initiate: request('initiate'),
    },
    abortWhenDenied,
  };
}
