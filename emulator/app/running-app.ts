/** One boot of an app: the chip as the app sees it, and the app as its device sees it. */
import { inspect } from 'node:util';
import { namedHandles } from '../../gatt-db/header.ts';
import { NO_BYTES } from '../../radio/bytes.ts';
import { MS } from '../../radio/clock.ts';
import type { Random } from '../../radio/random.ts';
import { commands } from '../../stack/bgapi/commands.ts';
import { events } from '../../stack/bgapi/events.ts';
import {
  fieldsOf,
  isCommandName,
  isEventName,
  type AnyParams,
  type Command,
  type Event,
  type EventName,
  type Response,
} from '../../stack/bgapi/messages.ts';
import { checkParams, fitsPayload } from '../../stack/bgapi/params.ts';
import { results } from '../../stack/bgapi/results.ts';
import type { Device } from '../device/device.ts';
import { CommandError } from '../host/host.ts';
import type { AppChip, AppImage, UserResponse } from './app.ts';
import { copyOf, EventLoop, type Listener } from './event-loop.ts';
import { callable, inWords, unknown } from './words.ts';

/** A command of the app's own. It must be answered at once, if at all. */
export interface AppCommand {
  readonly command: Command;
  readonly respond: (response: Response) => void;
}

export class RunningApp {
  readonly loop: EventLoop;
  readonly #device: Device;
  #answerUser: ((data: Buffer) => UserResponse | undefined) | undefined;
  #signals = 0;

  constructor(device: Device, image: AppImage, random: Random) {
    const { site, output } = device;
    this.#device = device;
    this.loop = new EventLoop(site.clock, {
      toHost: (event) => output.pass(event),
      consumed: (event) => site.observe({ ...event, by: 'app' }),
      failed: (error) => site.observe({ kind: 'failure', why: `${image.locate(error)}: ${inWords(error)}` }),
    });
    this.loop.timers.after(0, () => this.loop.turn(() => image.app(this.#chip(random))));
  }

  /** Is shown each of the host's commands, and returns the response to one that the app has taken over. */
  answer({ name, params: { data } }: Command): Response | undefined {
    this.loop.hostActed();
    const answer = this.#answerUser;
    if (name !== 'user_message_to_target' || !answer || typeof data !== 'object') return undefined;
    return this.loop.turn(() => {
      const response = { kind: 'response', name } as const;
      const fields = fieldsOf(response);
      const given = answer(Buffer.from(data));
      if (given instanceof Uint8Array)
        throw new TypeError('answer a user message with { data }, not bare bytes');
      const params = checkParams(name, fields, {
        result: given?.result ?? results.success,
        data: given?.data ?? NO_BYTES,
      });
      if (!fitsPayload(fields, params)) throw new RangeError(`${name}: data does not fit in a response`);
      return {
        ...response,
        params,
        why: params.result === results.success ? undefined : 'the app answered so',
      };
    });
  }

  #chip(random: Random): AppChip {
    const { site, chip } = this.#device;
    const { loop } = this;
    const bootedAtUs = site.clock.nowUs;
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
        return (site.clock.nowUs - bootedAtUs) / MS;
      },
      applicationVersion: chip.hardware.store.application.version,
      handle: (id) => handles.get(id) ?? unknown('attribute id', id, [...handles.keys()]),
      after: (delayMs, action) => this.#schedule(delayMs, action, { repeats: false }),
      every: (periodMs, action) => this.#schedule(periodMs, action, { repeats: true }),
      random: () => random.fraction(),
      onUserMessage: (answer) => void (this.#answerUser = callable(answer)),
      sendToHost: (data) => this.#raise(eventOf('user_message_to_host', { data })),
      signal: (bits) => this.#signal(bits),
      awake: () => this.#raise(eventOf('system_awake', {})),
      log: (text: unknown) => site.observe({ kind: 'note', why: inWords(text) }),
    };
  }

  #execute(name: string, given: object = {}): Response | undefined {
    if (!isCommandName(name)) return unknown('command', name, Object.keys(commands));
    const { site, appCommands } = this.#device;
    const command: Command = {
      kind: 'command',
      name,
      params: checkParams(name, commands[name].params, given),
    };
    let answer: Response | undefined;
    this.#requireRunning();
    this.loop.countCall();
    site.observe({ ...command, by: 'app' });
    const respond = (response: Response): void => {
      site.observe({ ...response, by: 'app' });
      answer = { ...response, params: copyOf(response.params) };
    };
    appCommands.pass({ command, respond });
    this.#requireRunning();
    return answer;
  }

  #call(name: string, given?: object): AnyParams | undefined {
    const response = this.#execute(name, given);
    const result = Number(response?.params.result ?? results.success);
    if (response && result !== results.success) throw new CommandError(response.name, result, response.why);
    return response?.params;
  }

  #listen(name: string, listener: Listener): () => void {
    if (!isEventName(name)) return unknown('event', name, Object.keys(events));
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
    // `1 << 31` is negative in JavaScript.
    const { extsignals } = eventOf('system_external_signal', {
      extsignals: bits < 0 ? bits >>> 0 : bits,
    }).params;
    if (this.#signals === 0 && extsignals !== 0) {
      this.loop.timers.after(0, () => {
        const event = eventOf('system_external_signal', { extsignals: this.#signals >>> 0 });
        this.#signals = 0;
        this.#raise(event);
      });
    }
    this.#signals |= bits;
  }

  #raise(event: Event): void {
    this.#requireRunning();
    this.loop.receive(event);
  }

  /** As on the chip, nothing after a reset is reached. The loop takes this exception for no failure. */
  #requireRunning(): void {
    if (!this.loop.running) throw new Error('the app has ended');
  }
}

function eventOf(name: EventName, given: object): Event {
  return { kind: 'event', name, params: checkParams(name, events[name].params, given) };
}
