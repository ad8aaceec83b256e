/**
 * Coexistence with a Wi-Fi radio. Each link-layer task has a priority, where a lower number is more urgent;
 * a task at or below one threshold asks for the medium, and at or below the other asks with high priority.
 */
import type { CoexSettings, Radio, RadioTask } from '../../radio/radio.ts';

const CoexOption = { enable: 0x100, txAbort: 0x400, highPriority: 0x800 } as const;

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

interface State extends Parameters {
  /** `CoexOption` bits. */
  readonly options: number;
  readonly priorityTable: Buffer;
}

export class Coex {
  readonly #radio: Radio;
  #state: State = {
    options: 0,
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

  setOptions(mask: number, options: number): void {
    this.#change({ options: (this.#state.options & ~mask) | (options & mask) });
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
    if (isEnabled(state)) this.#radio.configure({ coex: settingsFor(state) });
    else if (isEnabled(this.#state)) this.#radio.configure({ coex: undefined });
    this.#state = state;
  }
}

function isEnabled({ options }: State): boolean {
  return (options & CoexOption.enable) !== 0;
}

function settingsFor({ options, priorityThreshold, requestThreshold, priorityTable }: State): CoexSettings {
  const request = (task: RadioTask): CoexSettings['requests'][RadioTask] => {
    const priority = priorityTable.readUInt8(PRIORITY_OFFSET[task]);
    if (priority > requestThreshold) return 'none';
    return options & CoexOption.highPriority && priority <= priorityThreshold ? 'high' : 'low';
  };
  return {
    requests: {
      scan: request('scan'),
      advertise: request('advertise'),
      connection: request('connection'),
      initiate: request('initiate'),
    },
    abortWhenDenied: (options & CoexOption.txAbort) !== 0,
  };
}
