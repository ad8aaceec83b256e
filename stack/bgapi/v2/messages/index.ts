/** The messages of BGAPI 2.13 as a table, and as types. */
import type { CommandIn, CommandValues, EventIn, EventValues, ResponseValues } from '../../declaration.ts';
import type { Tables } from '../../dialect.ts';
import { MessageTable } from '../../message-table.ts';
import { commands } from './commands.ts';
import { events } from './events.ts';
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
  coex: 0x20,
  sync: 0x42,
  cte_transmitter: 0x44,
  cte_receiver: 0x45,
  user: 0xff,
} as const;

export type ClassName = keyof typeof classIds;

export interface V2Api {
  readonly commands: typeof commands;
  readonly events: typeof events;
}

export type CommandName = CommandIn<V2Api>;
export type EventName = EventIn<V2Api>;
export type CommandParams<Name extends CommandName, Bytes = Buffer> = CommandValues<V2Api, Name, Bytes>;
export type EventParams<Name extends EventName, Bytes = Buffer> = EventValues<V2Api, Name, Bytes>;
/** Undefined for a command that gets no response. */
export type ResponseParams<Name extends CommandName> = ResponseValues<V2Api, Name>;

export const tables: Tables = {
  messages: new MessageTable('BGAPI 2.13', classIds, { commands, events }),
  results: resultTable,
};
