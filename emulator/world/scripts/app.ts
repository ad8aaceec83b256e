/** Code that runs on the chip itself, as users write it. The built-in peers are written against it too. */
import type {
  Api,
  CommandIn,
  EventIn,
  EventValues,
  ResponseValues,
} from '../../../stack/bgapi/declaration.ts';
import type { SlBtApi } from '../../../stack/bgapi/sl-bt/messages/index.ts';
import type { V2Api } from '../../../stack/bgapi/v2/messages/index.ts';
import type { CommandArguments } from '../host/host.ts';

/** Called at each boot, ahead of the boot event. No virtual time passes while it or its listeners run. */
export type App<A extends Api = V2Api> = (chip: AppChip<A>) => void;

export type SlBtApp = App<SlBtApi>;

export interface AppEvent {
  /** The reason for a non-zero result, in words. */
  readonly why: string | undefined;
  /** Keeps the event from the host. */
  consume(): void;
}

export type AppListener<A extends Api, Name extends EventIn<A>> = (
  params: EventValues<A, Name>,
  event: AppEvent,
) => void;

/** The response to `user_message_to_target`. By default it is a success with no data. */
export interface UserResponse {
  readonly result?: number;
  readonly data?: Uint8Array;
}

/** The chip, for the length of one boot. A reset ends every listener and timer. */
export interface AppChip<A extends Api = V2Api> {
  /** Virtual time since this boot. */
  readonly uptimeMs: number;
  /** That of the last image installed over UART or over the air; at first 1. */
  readonly applicationVersion: number;

  /** Runs a command. Throws a `CommandError` if its result is not 0. Its events come after the caller returns. */
  call<Name extends CommandIn<A>>(name: Name, ...params: CommandArguments<A, Name>): ResponseValues<A, Name>;
  /** Like `call`, but gives the response whatever its result. */
  attempt<Name extends CommandIn<A>>(
    name: Name,
    ...params: CommandArguments<A, Name>
  ): ResponseValues<A, Name>;
  /** Hands each such event to `listener`, until the returned function is called. The host gets it afterwards. */
  on<Name extends EventIn<A>>(name: Name, listener: AppListener<A, Name>): () => void;
  /** The handle of the attribute that has this id in the GATT database. */
  handle(id: string): number;

  /** Both return the way to cancel. Less than a millisecond counts as one. */
  after(delayMs: number, action: () => void): () => void;
  every(periodMs: number, action: () => void): () => void;
  /** A number in [0, 1) that follows from the world's seed. */
  random(): number;

  /** Answers each `user_message_to_target`, in place of any earlier answerer. */
  onUserMessage(answer: (data: Buffer) => UserResponse | undefined): void;
  /** Sends `user_message_to_host`. */
  sendToHost(data: Uint8Array): void;
  /** Raises `system_external_signal`. Bits raised before it is delivered share one event. */
  signal(bits: number): void;
  /** Raises `system_awake`. */
  awake(): void;
  /** Writes a line to the log and the trace. */
  log(text: string): void;
}

/** An app as it is flashed into a device. */
export interface AppImage {
  readonly app: App;
  /** Where in its source something was thrown, such as `firmware.ts:12`. */
  locate(error: unknown): string;
  /** Runs a piece of an app that cannot be trusted to end well. What it leaves to fail later goes to `failLater`. */
  guard?<Result>(work: () => Result, failLater: (error: unknown) => void): Result;
}
