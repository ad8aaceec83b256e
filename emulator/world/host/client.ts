/** A BGAPI host over any byte transport. It sends one command at a time, as the protocol asks. */
import { suggestion } from '../../../gatt-db/input/suggestion.ts';
import type {
  Api,
  CommandIn,
  EventIn,
  EventValues,
  ResponseValues,
} from '../../../stack/bgapi/declaration.ts';
import type { Dialect, Tables, Version } from '../../../stack/bgapi/dialect.ts';
import { HEADER_BYTES, isEventStart } from '../../../stack/bgapi/frame.ts';
import type { AnyParams, Event, Message } from '../../../stack/bgapi/messages.ts';
import { checkParams, describeFieldType, matchesParams, toFieldValue } from '../../../stack/bgapi/params.ts';
import { resultSuggestion } from '../../config/fields.ts';
import { LIMITS } from '../../config/limits.ts';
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

interface Transport {
  write(bytes: Buffer): void;
  /** Calls `onTimeout` after that long, unless the returned function is called first. */
  wait(timeoutMs: number, onTimeout: () => void): () => void;
  /** Why the device last refused a command, where that can be known. */
  readonly lastRefusal?: string | undefined;
  close(): void;
}

interface Request {
  readonly name: string;
  readonly frame: Buffer;
  readonly mustSucceed: boolean;
  readonly resolve: (params: AnyParams | undefined) => void;
  readonly reject: (error: Error) => void;
  stopWaiting?: () => void;
}

/** Test runners do not check types, and a wrong name would otherwise just never match. */
function refuseName(problem: string, name: unknown, known: object): never {
  throw new TypeError(`${problem} named ${String(name)}${suggestion(String(name), Object.keys(known))}`);
}

function resolveName({ messages }: Tables, kind: Message['kind'], name: unknown): string {
  return (
    messages.resolve(kind, String(name)) ??
    refuseName(
      `${messages.title} has no ${kind}`,
      name,
      kind === 'event' ? messages.events : messages.commands,
    )
  );
}

function resolveResult(dialect: Tables, name: string): number {
  const code = dialect.results.parse(name);
  if (code !== undefined) return code;
  throw new TypeError(
    `${dialect.messages.title} has no result named ${name}${resultSuggestion(dialect, name)}`,
  );
}

/** A filter's values as messages hold them. One that no message could have is refused, as it would never match. */
function wantedValues(dialect: Tables, name: string, filter: object): AnyParams {
  const fields = dialect.messages.fieldsOf({ kind: 'event', name });
  const wanted: Record<string, AnyParams[string]> = {};
  for (const [field, given] of Object.entries(filter) as [string, unknown][]) {
    const type =
      (Object.hasOwn(fields, field) ? fields[field] : undefined) ??
      refuseName(`${name} has no field`, field, fields);
    if (given === undefined) continue;
    const isResultName = type === 'errorcode' && typeof given === 'string';
    const value = toFieldValue(type, isResultName ? resolveResult(dialect, given) : given);
    if (value === undefined) throw new TypeError(`${name}: ${field} must be ${describeFieldType(type)}`);
    wanted[field] = value;
  }
  return wanted;
}

function matcher(dialect: Tables, written: string, filter: object): Matcher {
  const name = resolveName(dialect, 'event', written);
  if (typeof filter === 'function')
    return (event) => event.name === name && (filter as (params: AnyParams) => boolean)(event.params);
  const wanted = wantedValues(dialect, name, filter);
  return (event) => event.name === name && matchesParams(event.params, wanted);
}

export class HostClient<A extends Api> implements Host<A> {
  readonly api: string;
  readonly #dialect: Dialect;
  readonly #transport: Transport;
  #splitter = new FrameSplitter();
  readonly #inbox = new Inbox();
  /** The first is on the wire. */
  readonly #requests: Request[] = [];
  readonly #eventWaits = new Set<(error: Error) => void>();
  #closedBecause: string | undefined;
  #resetting = false;

  constructor(dialect: Dialect, transport: Transport) {
    this.api = dialect.release.replace(/\.\d+$/, '');
    this.#dialect = dialect;
    this.#transport = transport;
  }

  call<Name extends CommandIn<A>>(
    name: Name,
    ...[params]: CommandArguments<A, Name>
  ): Promise<ResponseValues<A, Name>> {
    return this.#request(name, params, true);
  }

  attempt<Name extends CommandIn<A>>(
    name: Name,
    ...[params]: CommandArguments<A, Name>
  ): Promise<ResponseValues<A, Name>> {
    return this.#request(name, params, false);
  }

  waitFor<Name extends EventIn<A>>(
    name: Name,
    filter: EventFilter<A, Name> = {},
    { timeoutMs = EVENT_TIMEOUT_MS, ...others }: WaitOptions = {},
  ): Promise<EventValues<A, Name>> {
    return new Promise<AnyParams>((resolve, reject) => {
      const matches = matcher(this.#dialect, name, filter);
      for (const option in others) refuseName('waitFor has no option', option, { timeoutMs });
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
        fail(
          new Error(`no matching ${name} came within ${timeoutMs} ms${this.#inbox.describe(this.#dialect)}`),
        );
      });
    }) as Promise<EventValues<A, Name>>;
  }

  take<Name extends EventIn<A>>(name: Name, filter: EventFilter<A, Name> = {}): EventValues<A, Name>[] {
    return this.#inbox.takeAll(matcher(this.#dialect, name, filter)) as EventValues<A, Name>[];
  }

  on<Name extends EventIn<A>>(name: Name, listener: (params: EventValues<A, Name>) => void): () => void {
    return this.#inbox.listen(
      resolveName(this.#dialect, 'event', name),
      listener as (params: AnyParams) => void,
    );
  }

  async reset(): Promise<Version> {
    const { reset, boot: bootEvent } = this.#dialect.roles;
    this.take(bootEvent);
    await this.#request(reset.name, reset.params, true);
    this.#resetting = true;
    const boot = await this.waitFor(bootEvent).finally(() => (this.#resetting = false));
    return boot as unknown as Version;
  }

  close(): void {
    this.ended('the host was closed');
    this.#transport.close();
  }

  #takeEvent(event: Event): void {
    // What came before the boot is from the firmware that was reset. What follows it at once is not.
    if (this.#resetting && event.name === this.#dialect.roles.boot) this.#inbox.takeAll(() => true);
    this.#inbox.add(event);
  }

  /** For the transport: bytes from the device. */
  receive(bytes: Buffer): void {
    // A reset can cut a frame short, whose rest must not be taken from the boot event.
    const bootOffset = this.#resetting ? bytes.indexOf(this.#bootHeader) : -1;
    if (bootOffset >= 0) this.#splitter = new FrameSplitter();
    this.#splitter.push(bootOffset > 0 ? bytes.subarray(bootOffset) : bytes);
    for (let frame = this.#splitter.next(); frame !== undefined; frame = this.#splitter.next()) {
      if (typeof frame === 'number') continue;
      const message = this.#dialect.messages.decode(
        isEventStart(frame.readUInt8(0)) ? 'event' : 'response',
        frame,
      );
      if (message.kind === 'event') this.#takeEvent(message);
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

  get #bootHeader(): Buffer {
    const { messages, roles, image } = this.#dialect;
    return messages
      .encode({ kind: 'event', name: roles.boot, params: image.version })
      .subarray(0, HEADER_BYTES);
  }

  #request<Name extends CommandIn<A>>(
    written: Name,
    given: object | undefined,
    mustSucceed: boolean,
  ): Promise<ResponseValues<A, Name>> {
    return new Promise<AnyParams | undefined>((resolve, reject) => {
      if (this.#closedBecause !== undefined) throw new Error(this.#closedBecause);
      const { messages } = this.#dialect;
      const name = resolveName(this.#dialect, 'command', written);
      const params = checkParams(name, messages.fieldsOf({ kind: 'command', name }), given ?? {});
      const frame = messages.encode({ kind: 'command', name, params });
      if (this.#requests.push({ name, frame, mustSucceed, resolve, reject }) === 1) this.#sendFirst();
    }) as Promise<ResponseValues<A, Name>>;
  }

  #sendFirst(): void {
    const [request] = this.#requests;
    if (!request) return;
    this.#transport.write(request.frame);
    if (this.#requests[0] !== request) return;
    if (!this.#dialect.messages.getsResponse(request.name)) {
      request.resolve(undefined);
      this.#next();
      return;
    }
    request.stopWaiting = this.#transport.wait(RESPONSE_TIMEOUT_MS, () => {
      request.reject(new Error(`${request.name} got no response within ${RESPONSE_TIMEOUT_MS} ms`));
      this.#next();
    });
  }

  #answer(name: string, params: AnyParams): void {
    const [request] = this.#requests;
    if (request?.name !== name) return;
    request.stopWaiting?.();
    const result = Number(params.result ?? 0);
    if (result !== 0 && request.mustSucceed)
      request.reject(new CommandError(name, result, this.#transport.lastRefusal, this.#dialect.results));
    else request.resolve(params);
    this.#next();
  }

  #next(): void {
    this.#requests.shift();
    this.#sendFirst();
  }
}
