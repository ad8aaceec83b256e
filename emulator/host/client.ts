/** A BGAPI host over any byte transport. It sends one command at a time, as the protocol asks. */
import { STOCK_VERSION } from '../../stack/application.ts';
import { decode, encode, HEADER_BYTES, isEventStart } from '../../stack/bgapi/codec.ts';
import { commands } from '../../stack/bgapi/commands.ts';
import { events } from '../../stack/bgapi/events.ts';
import {
  isCommandName,
  isEventName,
  type AnyParams,
  type CommandName,
  type EventName,
  type EventParams,
  type ResponseParams,
} from '../../stack/bgapi/messages.ts';
import { checkParams, matchesParams } from '../../stack/bgapi/params.ts';
import { MAX_TIMEOUT_MS } from '../time/alarm.ts';
import { LIMITS } from '../world/limits.ts';
import { suggestion } from '../world/suggestion.ts';
import { FrameSplitter } from './frame-splitter.ts';
import {
  CommandError,
  type CommandArguments,
  type EventFilter,
  type Host,
  type WaitOptions,
} from './host.ts';
import { Inbox, type Matcher } from './inbox.ts';

const RESPONSE_TIMEOUT_MS = 5000;
/** Longer than the 30 s protocol timeouts, so that their events can be awaited. */
const EVENT_TIMEOUT_MS = 60_000;
const BOOT_HEADER = encode({ kind: 'event', name: 'system_boot', params: STOCK_VERSION }).subarray(
  0,
  HEADER_BYTES,
);

interface Transport {
  write(bytes: Buffer): void;
  /** Calls `onTimeout` after that long, unless the returned function is called first. */
  wait(timeoutMs: number, onTimeout: () => void): () => void;
  /** Why the device last refused a command, where that can be known. */
  readonly lastRefusal?: string | undefined;
  close(): void;
}

interface Request {
  readonly name: CommandName;
  readonly frame: Buffer;
  readonly mustSucceed: boolean;
  readonly resolve: (params: AnyParams | undefined) => void;
  readonly reject: (error: Error) => void;
  stopWaiting?: () => void;
}

export function wallClockWait(timeoutMs: number, onTimeout: () => void): () => void {
  const timeout = setTimeout(onTimeout, Math.min(timeoutMs, MAX_TIMEOUT_MS));
  return () => clearTimeout(timeout);
}

/** Test runners do not check types, and a wrong name would otherwise just never match. */
function refuseName(problem: string, name: unknown, known: object): never {
  throw new TypeError(`${problem} named ${String(name)}${suggestion(String(name), Object.keys(known))}`);
}

function requireEvent(name: string): void {
  if (!isEventName(name)) refuseName('BGAPI has no event', name, events);
}

function matcher<Name extends EventName>(name: Name, filter: EventFilter<Name>): Matcher {
  requireEvent(name);
  if (typeof filter === 'function')
    return (event) => event.name === name && filter(event.params as EventParams<Name>);
  const fields: object = events[name].params;
  for (const field in filter) if (!(field in fields)) refuseName(`${name} has no field`, field, fields);
  return (event) => event.name === name && matchesParams(event.params, filter);
}

export class HostClient implements Host {
  readonly #transport: Transport;
  #splitter = new FrameSplitter();
  readonly #inbox = new Inbox();
  /** The first is on the wire. */
  readonly #requests: Request[] = [];
  readonly #eventWaits = new Set<(error: Error) => void>();
  #closedBecause: string | undefined;
  #resetting = false;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  call<Name extends CommandName>(
    name: Name,
    ...[params]: CommandArguments<Name>
  ): Promise<ResponseParams<Name>> {
    return this.#request(name, params, true);
  }

  attempt<Name extends CommandName>(
    name: Name,
    ...[params]: CommandArguments<Name>
  ): Promise<ResponseParams<Name>> {
    return this.#request(name, params, false);
  }

  waitFor<Name extends EventName>(
    name: Name,
    filter: EventFilter<Name> = {},
    { timeoutMs = EVENT_TIMEOUT_MS }: WaitOptions = {},
  ): Promise<EventParams<Name>> {
    return new Promise<AnyParams>((resolve, reject) => {
      const matches = matcher(name, filter);
      if (!(timeoutMs >= 0 && timeoutMs <= LIMITS.advanceMs))
        throw new RangeError(`timeoutMs must be from 0 to a year, not ${timeoutMs}`);
      const queued = this.#inbox.takeFirst(matches);
      if (queued) {
        resolve(queued);
        return;
      }
      if (this.#closedBecause !== undefined) throw new Error(this.#closedBecause);

      let stopTimer: (() => void) | undefined = undefined;
      const finish = (): void => {
        stopListening();
        stopTimer?.();
        this.#eventWaits.delete(fail);
      };
      const fail = (error: Error): void => {
        finish();
        reject(error);
      };
      const stopListening = this.#inbox.wait(matches, (params) => {
        finish();
        resolve(params);
      });
      this.#eventWaits.add(fail);
      stopTimer = this.#transport.wait(timeoutMs, () => {
        fail(new Error(`no matching ${name} came within ${timeoutMs} ms${this.#inbox.describe()}`));
      });
    }) as Promise<EventParams<Name>>;
  }

  take<Name extends EventName>(name: Name, filter: EventFilter<Name> = {}): EventParams<Name>[] {
    return this.#inbox.takeAll(matcher(name, filter)) as EventParams<Name>[];
  }

  on<Name extends EventName>(name: Name, listener: (params: EventParams<Name>) => void): () => void {
    requireEvent(name);
    return this.#inbox.listen(name, listener as (params: AnyParams) => void);
  }

  async reset(): Promise<EventParams<'system_boot'>> {
    this.take('system_boot');
    await this.call('system_reset', { dfu: 0 });
    this.#resetting = true;
    const boot = await this.waitFor('system_boot').finally(() => (this.#resetting = false));
    this.#inbox.takeAll(() => true);
    return boot;
  }

  close(): void {
    this.ended('the host was closed');
    this.#transport.close();
  }

  /** For the transport: bytes from the device. */
  receive(bytes: Buffer): void {
    // A reset can cut a frame short, whose rest must not be taken from the boot event.
    const bootOffset = this.#resetting ? bytes.indexOf(BOOT_HEADER) : -1;
    if (bootOffset >= 0) this.#splitter = new FrameSplitter();
    this.#splitter.push(bootOffset > 0 ? bytes.subarray(bootOffset) : bytes);
    for (let frame = this.#splitter.next(); frame !== undefined; frame = this.#splitter.next()) {
      if (typeof frame === 'number') continue;
      const message = decode(isEventStart(frame.readUInt8(0)) ? 'event' : 'response', frame);
      if (message.kind === 'event') this.#inbox.add(message);
      else if (message.kind === 'response') this.#answer(message.name, message.params);
    }
  }

  /** For the transport: nothing more will come. */
  ended(why: string): void {
    this.#closedBecause ??= why;
    for (const fail of this.#eventWaits) fail(new Error(why));
    for (const request of this.#requests.splice(0)) {
      request.stopWaiting?.();
      request.reject(new Error(why));
    }
  }

  #request<Name extends CommandName>(
    name: Name,
    given: object | undefined,
    mustSucceed: boolean,
  ): Promise<ResponseParams<Name>> {
    return new Promise<AnyParams | undefined>((resolve, reject) => {
      if (this.#closedBecause !== undefined) throw new Error(this.#closedBecause);
      if (!isCommandName(name)) refuseName('BGAPI has no command', name, commands);
      const frame = encode({
        kind: 'command',
        name,
        params: checkParams(name, commands[name].params, given ?? {}),
      });
      if (this.#requests.push({ name, frame, mustSucceed, resolve, reject }) === 1) this.#sendFirst();
    }) as Promise<ResponseParams<Name>>;
  }

  #sendFirst(): void {
    const [request] = this.#requests;
    if (!request) return;
    this.#transport.write(request.frame);
    if (this.#requests[0] !== request) return;
    if (commands[request.name].returns === null) {
      request.resolve(undefined);
      this.#next();
      return;
    }
    request.stopWaiting = this.#transport.wait(RESPONSE_TIMEOUT_MS, () => {
      request.reject(new Error(`${request.name} got no response within ${RESPONSE_TIMEOUT_MS} ms`));
      this.#next();
    });
  }

  #answer(name: CommandName, params: AnyParams): void {
    const [request] = this.#requests;
    if (request?.name !== name) return;
    request.stopWaiting?.();
    const result = Number(params.result ?? 0);
    if (result !== 0 && request.mustSucceed)
      request.reject(new CommandError(name, result, this.#transport.lastRefusal));
    else request.resolve(params);
    this.#next();
  }

  #next(): void {
    this.#requests.shift();
    this.#sendFirst();
  }
}
