/** Decoded BGAPI messages. Every type here derives from the declarations in commands.ts and events.ts. */
import { commands } from './commands.ts';
import type { ClassName, Fields, Values } from './declaration.ts';
import { events } from './events.ts';

type Commands = typeof commands;

export type CommandName = keyof Commands;
export type EventName = keyof typeof events;
export type CommandOfClass<Class extends ClassName> = {
  [Name in CommandName]: Commands[Name]['class'] extends Class ? Name : never;
}[CommandName];

export type CommandParams<Name extends CommandName, Bytes = Buffer> = Values<Commands[Name]['params'], Bytes>;
export type EventParams<Name extends EventName, Bytes = Buffer> = Values<
  (typeof events)[Name]['params'],
  Bytes
>;
/** Undefined for a command that gets no response. */
export type ResponseParams<Name extends CommandName> = Commands[Name]['returns'] extends Fields
  ? Values<Commands[Name]['returns']>
  : undefined;

/** The fields of a message whose name is known only at run time. */
export type AnyParams = Readonly<Record<string, number | string | Buffer>>;

export interface Command {
  readonly kind: 'command';
  readonly name: CommandName;
  readonly params: AnyParams;
}

export interface Response {
  readonly kind: 'response';
  readonly name: CommandName;
  readonly params: AnyParams;
  /** The reason for a non-zero result. It never goes on the wire. */
  readonly why?: string | undefined;
}

export interface Event {
  readonly kind: 'event';
  readonly name: EventName;
  readonly params: AnyParams;
  readonly why?: string | undefined;
}

export type Message = Command | Response | Event;

export function isCommandName(name: string): name is CommandName {
  return Object.hasOwn(commands, name);
}

export function isEventName(name: string): name is EventName {
  return Object.hasOwn(events, name);
}

/** The declared fields of a message, in wire order. */
export function fieldsOf(
  message: Pick<Command, 'kind' | 'name'> | Pick<Response, 'kind' | 'name'> | Pick<Event, 'kind' | 'name'>,
): Fields {
  if (message.kind === 'event') return events[message.name].params;
  const { params, returns } = commands[message.name];
  return message.kind === 'command' ? params : (returns ?? {});
}

/** Whether the command has a response with a result. */
export function canFail(name: CommandName): boolean {
  return 'result' in fieldsOf({ kind: 'response', name });
}

const BLANKS: Readonly<Record<string, AnyParams[string]>> = {
  uint8array: Buffer.alloc(0),
  bd_addr: '00:00:00:00:00:00',
};

/** All zeros and empty arrays: what a refused command returns beside its result. */
export function blankParams(fields: Fields): Record<string, AnyParams[string]> {
  const params: Record<string, AnyParams[string]> = {};
  for (const [name, type] of Object.entries(fields)) params[name] = BLANKS[type] ?? 0;
  return params;
}

/** The response to a command that was refused. */
export function refusedResponse(name: CommandName, result: number, why: string): Response {
  const fields = fieldsOf({ kind: 'response', name });
  const params = blankParams(fields);
  if ('result' in fields) params.result = result;
  return { kind: 'response', name, params, why };
}
