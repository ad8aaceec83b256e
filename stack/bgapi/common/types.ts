/** Types for what sl_bt kept of 2.13, name and layout, and what is therefore written once for both. */
import type { Firmware } from '../../system/firmware.ts';
import type { Emitter, EventTable, HandlerTable } from '../dispatch.ts';
import type { CommandName, EventName, V2Api } from '../v2/messages/index.ts';

export type CommonHandlers<Names extends CommandName, Target = Firmware> = HandlerTable<V2Api, Names, Target>;

export type CommonEvents<Names extends EventName> = EventTable<Emitter<V2Api, Names>>;
