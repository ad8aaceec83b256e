/** What the handlers and the event tables of sl_bt work on. */
import type { Timer } from '../../../../radio/base/clock.ts';
import type { Context } from '../../../core/context.ts';
import { Firmware } from '../../../system/firmware.ts';
import type { CommandOfClass } from '../../declaration.ts';
import type { Version } from '../../dialect.ts';
import type { Emitter, EventTable, HandlerTable } from '../../dispatch.ts';
import type { ClassName, SlBtApi } from '../messages/index.ts';
import type { EventFilter } from './event-filter.ts';

export type Output = Emitter<SlBtApi>;

interface Parts {
  readonly output: Output;
  readonly version: Version;
  readonly eventFilter: EventFilter;
}

export class Ncp extends Firmware {
  readonly output: Output;
  readonly version: Version;
  readonly eventFilter: EventFilter;
  /** Sends the events of the vendor's test command 1. */
  testEvents: Timer | undefined;

  constructor(context: Context, { output, version, eventFilter }: Parts) {
    super(context);
    this.output = output;
    this.version = version;
    this.eventFilter = eventFilter;
  }
}

/** A command that has no handler is answered as not emulated. */
export type Handlers<Class extends ClassName, Target = Ncp> = Partial<
  HandlerTable<SlBtApi, CommandOfClass<SlBtApi, Class>, Target>
>;

export type Events = EventTable<Output>;
