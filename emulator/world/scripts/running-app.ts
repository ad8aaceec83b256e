/** One boot of an app: the chip as the app sees it, and the app as its device sees it. */
import { inspect } from 'node:util';
import { namedHandles } from '../../../gatt-db/header.ts';
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import { MS } from '../../../radio/base/clock.ts';
import type { Random } from '../../../radio/base/random.ts';
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import type { AnyParams, Command, Event, Response } from '../../../stack/bgapi/messages.ts';
import { checkParams, fitsPayload } from '../../../stack/bgapi/params.ts';
import { SUCCESS } from '../../../stack/bgapi/result-table.ts';
import type { Chip } from '../../../stack/chip.ts';
import type { NodeContext } from '../core/node.ts';
import { CommandError } from '../host/host.ts';
import type { AppChip, AppImage, UserResponse } from './app.ts';
import { callable, inWords, unknown } from './errors.ts';
import { copyOf, EventLoop, type Listener } from './event-loop.ts';

/** A command of the app's own. It must be answered at once, if at all. */
export interface AppCommand {
  readonly command: Command;
  readonly respond: (response: Response) => void;
}

/** The device that an app runs in. */
interface Board {
  readonly context: NodeContext;
  readonly dialect: Dialect;
  readonly chip: Chip;
  readonly output: { pass(event: Event): void };
  readonly appCommands: { pass(command: AppCommand): void };
}

export class RunningApp {
  readonly loop: EventLoop;
  readonly #device: Board;
  #answerUser: ((data: Buffer) => UserResponse | undefined) | undefined;
  #signals = 0;

  constructor(device: Board, image: AppImage, random: Random) {
    const { context, output } = device;
    this.#device = device;
    this.loop = new EventLoop(context.clock, {
      run: (work) =>
        image.guard ? image.guard(work, (error) => context.pacer.enter(() => this.loop.fail(error))) : work(),
      toHost: (event) => output.pass(event),
      consumed: (event) => context.observe({ ...event, by: 'app' }),
      failed: (error) =>
        context.observe({ kind: 'failure', why: `${image.locate(error)}: ${inWords(error)}` }),
    });
    this.loop.timers.after(0, () => this.loop.turn(() => image.app(this.#chip(random))));
  }

  /** Is shown each of the host's commands, and returns the response to one that the app has taken over. */
  answer({ name, params: sent }: Command): Response | undefined {
    const { messages, roles } = this.#device.dialect;
    const { command } = roles.app;
    const data = sent[command.field];
    this.loop.hostActed();
    const answer = this.#answerUser;
    if (name !== command.name || !answer || typeof data !== 'object') return undefined;
    return this.loop.turn(() => {
      const response = { kind: 'response', name } as const;
      const fields = messages.fieldsOf(response);
      const given = answer(Buffer.from(data));
      if (given instanceof Uint8Array)
        throw new TypeError('answer a user message with { data }, not bare bytes');
      const params = checkParams(name, fields, {
        result: given?.result ?? SUCCESS,
        [command.responseField]: given?.data ?? NO_BYTES,
      });
      if (!fitsPayload(fields, params)) throw new RangeError(`${name}: data does not fit in a response`);
      return {
        ...response,
        params,
        why: params.result === SUCCESS ? undefined : 'the app answered so',
      };
    });
  }

  #chip(random: Random): AppChip {
    const { context, chip, dialect } = this.#device;
    const { message, awake } = dialect.roles.app;
    const { loop } = this;
    const bootedAtUs = context.clock.nowUs;
    const handles = new Map(namedHandles(chip.hardware.table));
    // These deal in the fields of any message; each name's declaration, which types AppChip, is checked at run time.
    const messages = {
      call: (name: string, params?: object) => this.#call(name, params),
      attempt: (name: string, params?: object) => this.#execute(name, params)?.params,
      on: (name: string, listener: Listener) => this.#listen(name, listener),
    } as Pick<AppChip, 'call' | 'attempt' | 'on'>;

    return {
      ...messages,
      get uptimeMs() {
        loop.countCall();
        return (context.clock.nowUs - bootedAtUs) / MS;
      },
      applicationVersion: chip.hardware.store.application.version,
      handle: (id) => handles.get(id) ?? unknown('attribute id', id, [...handles.keys()]),
      after: (delayMs, action) => this.#schedule(delayMs, action, { repeats: false }),
      every: (periodMs, action) => this.#schedule(periodMs, action, { repeats: true }),
      random: () => random.fraction(),
      onUserMessage: (answer) => void (this.#answerUser = callable(answer)),
      sendToHost: (data) => this.#raise(this.#eventOf(message.name, { [message.field]: data })),
      signal: (bits) => this.#signal(bits),
      awake: () => this.#raise(this.#eventOf(awake, {})),
      log: (text: unknown) => context.observe({ kind: 'note', why: inWords(text) }),
    };
  }

  #execute(written: string, given: object = {}): Response | undefined {
    const { context, appCommands, dialect } = this.#device;
    const { messages } = dialect;
    const name =
      messages.resolve('command', written) ?? unknown('command', written, messages.namesOf('command'));
    const type = { kind: 'command', name } as const;
    const command: Command = { ...type, params: checkParams(name, messages.fieldsOf(type), given) };
    let answer: Response | undefined;
    this.#requireRunning();
    this.loop.countCall();
    context.observe({ ...command, by: 'app' });
    const respond = (response: Response): void => {
      context.observe({ ...response, by: 'app' });
      answer = { ...response, params: copyOf(response.params) };
    };
    appCommands.pass({ command, respond });
    this.#requireRunning();
    return answer;
  }

  #call(name: string, given?: object): AnyParams | undefined {
    const response = this.#execute(name, given);
    const result = Number(response?.params.result ?? SUCCESS);
    if (response && result !== SUCCESS)
      throw new CommandError(response.name, result, response.why, this.#device.dialect.results);
    return response?.params;
  }

  #listen(written: string, listener: Listener): () => void {
    const { messages } = this.#device.dialect;
    const name = messages.resolve('event', written) ?? unknown('event', written, messages.namesOf('event'));
    return this.loop.listen(name, callable(listener));
  }

  #schedule(ms: number, action: () => void, { repeats }: { repeats: boolean }): () => void {
    if (!Number.isFinite(ms))
      throw new TypeError(`a time must be a number of milliseconds, not ${inspect(ms)}`);
    callable(action);
    const delayUs = Math.round(Math.max(ms, 1) * MS);
    const timer = this.loop.timers.after(delayUs, () => {
      if (repeats) timer.after(delayUs);
      this.loop.turn(action);
    });
    return () => timer.cancel();
  }

  #signal(bits: number): void {
    const { name, field } = this.#device.dialect.roles.app.signal;
    // `1 << 31` is negative in JavaScript.
    const raised = this.#eventOf(name, { [field]: bits < 0 ? bits >>> 0 : bits }).params[field];
    if (this.#signals === 0 && raised !== 0) {
      this.loop.timers.after(0, () => {
        const event = this.#eventOf(name, { [field]: this.#signals >>> 0 });
        this.#signals = 0;
        this.#raise(event);
      });
    }
    this.#signals |= bits;
  }

  #eventOf(name: string, given: object): Event {
    const type = { kind: 'event', name } as const;
    return { ...type, params: checkParams(name, this.#device.dialect.messages.fieldsOf(type), given) };
  }

  #raise(event: Event): void {
    this.#requireRunning();
    if (!this.#device.chip.hides(event)) this.loop.receive(event);
  }

  /** As on the chip, nothing after a reset is reached. The loop takes this exception for no failure. */
  #requireRunning(): void {
    if (!this.loop.running) throw new Error('the app has ended');
  }
}
