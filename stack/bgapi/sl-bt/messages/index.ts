/** The messages of sl_bt as a table for each release, and as types. */
import type { CommandIn, CommandValues, EventIn, EventValues } from '../../declaration.ts';
import type { Tables } from '../../dialect.ts';
import { MessageTable } from '../../message-table.ts';
import { apiAt } from '../../versions.ts';
import { commands } from './commands.ts';
import { events } from './events.ts';
import { resultTable } from './results.ts';

const classIds = {
  dfu: 0x00,
  system: 0x01,
  gap: 0x02,
  advertiser: 0x04,
  scanner: 0x05,
  connection: 0x06,
  gatt: 0x09,
  gatt_server: 0x0a,
  nvm: 0x0d,
  test: 0x0e,
  sm: 0x0f,
  ota: 0x10,
  coex: 0x20,
  sync: 0x42,
  l2cap: 0x43,
  cte_transmitter: 0x44,
  cte_receiver: 0x45,
  gattdb: 0x46,
  connection_analyzer: 0x48,
  sync_scanner: 0x50,
  past_receiver: 0x51,
  advertiser_past: 0x52,
  past_transmitter: 0x52,
  periodic_sync: 0x53,
  pa_sync: 0x53,
  pawr_sync: 0x54,
  pawr_advertiser: 0x55,
  legacy_advertiser: 0x56,
  extended_advertiser: 0x57,
  periodic_advertiser: 0x58,
  cs: 0x59,
  cs_test: 0x5a,
  sync_past: 0x5b,
  external_bondingdb: 0x5c,
  resolving_list: 0x5d,
  accept_list: 0x5e,
  resource: 0x5f,
  linklayer: 0x60,
  user: 0xff,
} as const;

export type ClassName = keyof typeof classIds;

export interface SlBtApi {
  readonly commands: typeof commands;
  readonly events: typeof events;
}

export type CommandName = CommandIn<SlBtApi>;
export type EventName = EventIn<SlBtApi>;
export type CommandParams<Name extends CommandName> = CommandValues<SlBtApi, Name>;
export type EventParams<Name extends EventName> = EventValues<SlBtApi, Name>;

export function tablesAt(release: string): Tables {
  const messages = new MessageTable(`sl_bt ${release}`, classIds, apiAt({ commands, events }, release));
  return { release, messages, results: resultTable };
}
