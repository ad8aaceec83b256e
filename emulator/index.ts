/** The public TypeScript API. Whatever is exported here is kept working in every later release. */
export type { DatabaseDefinition } from '../gatt-db/definition.ts';
export type {
  CommandName,
  CommandParams,
  EventName,
  EventParams,
  ResponseParams,
} from '../stack/bgapi/messages.ts';
export { results } from '../stack/bgapi/results.ts';
export type { App, AppChip, AppEvent, UserResponse } from './app/app.ts';
export { createWorld, type World, type WorldOptions } from './api.ts';
export type { FaultSpec } from './faults/schema.ts';
export { CommandError, type Host } from './host/host.ts';
export { connectHost } from './host/tcp.ts';
export type { WorldSpec } from './world/schema.ts';
