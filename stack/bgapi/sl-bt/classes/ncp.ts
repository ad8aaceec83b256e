/** What the handlers and the event tables of sl_bt work on. */
import type { Timer } from '../../../../radio/base/clock.ts';
import type { Context } from '../../../core/context.ts';
import { Firmware } from '../../../system/firmware.ts';
import type { CommandOfClass } from '../../declaration.ts';
import type { Version } from '../../dialect.ts';
import type { Emitter, EventTable, HandlerTable } from '../../dispatch.ts';
import type { ClassName, SlBtApi } from '../messages/index.ts';
import type { EventFilter } from './event-filter.ts';

/** The way to the host, and what the events of one boot depend on. */
export interface Output extends Emitter<SlBtApi> {
  readonly counters: Readonly<Record<'advertisement' | 'periodic' | 'subevent' | 'response', ReportCounter>>;
  /** The syncs that `sync_open` began. They keep to the events of its time. */
  readonly supersededSyncs: Set<number>;
}

/** Numbers the reports of one kind, so that a host can tell when some were dropped. */
export class ReportCounter {
  #count = 0;

  next(): number {
    const count = this.#count;
    this.#count = (count + 1) & 0xff;
    return count;
  }
}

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
