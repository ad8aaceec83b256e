/** The messages of BGAPI 2.13 as a table, and as types. */
import type { CommandIn, CommandValues, EventIn, EventValues, ResponseValues } from '../../declaration.ts';
import type { Tables } from '../../dialect.ts';
import { MessageTable } from '../../message-table.ts';
import { apiAt } from '../../versions.ts';
import { commands } from './commands.ts';
import { events } from './events.ts';
import { laterCommands, laterEvents } from './later.ts';
import { resultTable } from './results.ts';

const classIds = {
  dfu: 0x00,
  system: 0x01,
  le_gap: 0x03,
  le_connection: 0x08,
  gatt: 0x09,
  gatt_server: 0x0a,
  hardware: 0x0c,
  flash: 0x0d,
  test: 0x0e,
  sm: 0x0f,
  homekit: 0x13,
  coex: 0x20,
  sync: 0x42,
  l2cap: 0x43,
  cte_transmitter: 0x44,
  cte_receiver: 0x45,
  qualtester: 0xfe,
  user: 0xff,
} as const;

export type ClassName = keyof typeof classIds;

export interface V2Api {
  readonly commands: typeof commands & typeof laterCommands;
  readonly events: typeof events & typeof laterEvents;
}

export type CommandName = CommandIn<V2Api>;
export type EventName = EventIn<V2Api>;
export type CommandParams<Name extends CommandName, Bytes = Buffer> = CommandValues<V2Api, Name, Bytes>;
export type EventParams<Name extends EventName, Bytes = Buffer> = EventValues<V2Api, Name, Bytes>;
/** Undefined for a command that gets no response. */
export type ResponseParams<Name extends CommandName> = ResponseValues<V2Api, Name>;

export function tablesAt(release: string): Tables {
  const api = { commands: { ...commands, ...laterCommands }, events: { ...events, ...laterEvents } };
  return {
    release,
    messages: new MessageTable('BGAPI 2.13', classIds, apiAt(api, release)),
    results: resultTable,
  };
}
