/** What the handlers and the event tables of BGAPI 2.13 work on. */
import type { Context } from '../../../core/context.ts';
import { Firmware } from '../../../system/firmware.ts';
import type { CommandOfClass } from '../../declaration.ts';
import type { Emitter, EventTable, HandlerTable } from '../../dispatch.ts';
import type { ClassName, V2Api } from '../messages/index.ts';
import type { laterCommands } from '../messages/later.ts';

/** The way to the host, and the host's choices about it. */
export interface Output extends Emitter<V2Api> {
  /** Which of the two events reports an advertisement. A change applies to a running scan too. */
  extendedScanReports: boolean;
}

export class Ncp extends Firmware {
  readonly output: Output;

  constructor(context: Context, output: Output) {
    super(context);
    this.output = output;
  }
}

type Later = keyof typeof laterCommands;

/** A handler for each command of a class. Only those that came after the manual may be left out. */
export type Handlers<Class extends ClassName, Target = Ncp> = HandlerTable<
  V2Api,
  Exclude<CommandOfClass<V2Api, Class>, Later>,
  Target
> &
  Partial<HandlerTable<V2Api, Extract<CommandOfClass<V2Api, Class>, Later>, Target>>;

export type Events = EventTable<Output>;
