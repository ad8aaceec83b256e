/**
 * Sends a controller one command at a time (Core Vol 4, Part E, 4.4). A task that takes several is a generator,
 * which yields each command and is resumed with its answer. Tasks run in the order given, and never interleave.
 */
import { hex, NO_BYTES, pack } from '../../base/bytes.ts';
import { HciStatus } from '../../hci-status.ts';
import { commands, type CommandName } from '../../hci/commands.ts';
import { commandPacket } from '../../hci/protocol.ts';
import type { CommandAnswer } from './events.ts';

export type Command = readonly [name: CommandName, ...parameters: (number | Buffer)[]];

export interface Answer {
  readonly status: number;
  /** With success, it has at least the length that the command declares. */
  readonly returned: Buffer;
}

export type Task<Result = void> = Generator<Command, Result, Answer>;

/** Calls back after that long on the wall clock, unless the returned function is called first. */
export type Wait = (timeoutMs: number, onTimeout: () => void) => () => void;

interface QueueOptions {
  readonly write: (packet: Buffer) => void;
  readonly wait: Wait;
  readonly warn: (message: string) => void;
  readonly failed: (problem: string) => void;
}

/** Every LE controller answers this, in any state. */
export const PROBE: Command = ['LE_Read_Local_Supported_Features'];
const TIMEOUT_MS = 4000;
/** Far more than the links' own work needs: only a controller that asks without answering gets there. */
const MAX_TASKS = 4096;

interface Outstanding {
  readonly command: Command;
  readonly onAnswer: (answer: Answer) => void;
  readonly stopWaiting: () => void;
  sent: boolean;
}

export class CommandQueue {
  readonly #options: QueueOptions;
  /** The first is running. */
  readonly #tasks: Task[] = [];
  #outstanding: Outstanding | undefined;
  #hasCredit = true;
  #closed = false;

  constructor(options: QueueOptions) {
    this.#options = options;
  }

  run(task: Task): void {
    if (this.#closed) return;
    if (this.#tasks.length === MAX_TASKS) this.#options.failed('the controller asks more than it answers');
    else if (this.#tasks.push(task) === 1) this.#resume();
  }

  /** For a command that should not fail: warns if it does, unless only because its link has just closed. */
  *expectSuccess(...command: Command): Task<number> {
    const { status } = yield command;
    if (status !== HciStatus.success && status !== HciStatus.unknownConnection)
      this.#options.warn(`the controller failed HCI_${command[0]} with ${hex(status)}`);
    return status;
  }

  answered({ credits, opcode, status, returned }: CommandAnswer): void {
    this.#hasCredit = credits > 0;
    const outstanding = this.#outstanding;
    if (!outstanding) return;
    const { opcode: awaited, returns } = commands[outstanding.command[0]];
    if (!outstanding.sent) {
      this.#transmit(outstanding);
    } else if (opcode === awaited && status !== undefined) {
      this.#outstanding = undefined;
      outstanding.stopWaiting();
      const cutShort = status === HciStatus.success && returns !== 'status' && returned.length < returns;
      outstanding.onAnswer({ status: cutShort ? HciStatus.unspecified : status, returned });
    }
  }

  close(): void {
    this.#closed = true;
    this.#outstanding?.stopWaiting();
    this.#outstanding = undefined;
  }

  #resume(answer?: Answer): void {
    for (let task = this.#tasks[0]; task && !this.#closed; task = this.#tasks[0], answer = undefined) {
      const step = answer ? task.next(answer) : task.next();
      if (!step.done) {
        const command = step.value;
        this.#send(
          command,
          (next) => this.#resume(next),
          () => this.#timedOut(command),
        );
        return;
      }
      this.#tasks.shift();
    }
  }

  /** Some controllers ignore a command that they list. Only one that then ignores a probe too is lost. */
  #timedOut(command: Command): void {
    const [name] = command;
    const isRepeated = name === 'Reset' || command === PROBE;
    this.#hasCredit = true;
    this.#send(
      isRepeated ? command : PROBE,
      (answer) => {
        if (!isRepeated) this.#options.warn(`the controller did not answer HCI_${name}`);
        this.#resume(isRepeated ? answer : { status: HciStatus.unknownCommand, returned: NO_BYTES });
      },
      () => this.#options.failed(`the controller does not answer HCI_${name}`),
    );
  }

  #send(command: Command, onAnswer: Outstanding['onAnswer'], onTimeout: () => void): void {
    if (this.#closed) return;
    this.#outstanding = {
      command,
      onAnswer,
      stopWaiting: this.#options.wait(TIMEOUT_MS, onTimeout),
      sent: false,
    };
    this.#transmit(this.#outstanding);
  }

  #transmit(outstanding: Outstanding): void {
    if (!this.#hasCredit) return;
    outstanding.sent = true;
    const [name, ...parameters] = outstanding.command;
    this.#options.write(commandPacket(commands[name].opcode, pack(...parameters)));
  }
}
