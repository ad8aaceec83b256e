/** The public TypeScript API. Whatever is exported here is kept working in every later release. */
export type { DatabaseDefinition } from '../gatt-db/definition.ts';
export type {
  CommandName,
  CommandParams,
  EventName,
  EventParams,
  ResponseParams,
} from '../stack/bgapi/v2/messages/index.ts';
export { results as slBtResults } from '../stack/bgapi/sl-bt/messages/results.ts';
export { results } from '../stack/bgapi/v2/messages/results.ts';
export type { App, AppChip, AppEvent, SlBtApp, UserResponse } from './world/scripts/app.ts';
export { createWorld, type World, type WorldOptions } from './api.ts';
export type { FaultSpec } from './config/faults.ts';
export { CommandError, type Host, type SlBtHost } from './world/host/host.ts';
export { connectHost, connectSlBtHost } from './io/tcp-host.ts';
export type { WorldSpec } from './config/schema.ts';
export type { VerdictReport } from './world/core/verdict-report.ts';
