/** What the handlers and the event tables of BGAPI 2.13 work on. */
import type { Context } from '../../../core/context.ts';
import { Firmware } from '../../../system/firmware.ts';
import type { CommandOfClass } from '../../declaration.ts';
import type { EventTable, HandlerTable } from '../../dispatch.ts';
import type { ClassName, EventName, EventParams, V2Api } from '../messages/index.ts';

/** The way to the host, and the host's choices about it. */
export interface Output {
  /** Which of the two events reports an advertisement. A change applies to a running scan too. */
  extendedScanReports: boolean;
  /** An event that carries a non-zero result must say `why`. */
  emit<Name extends EventName>(name: Name, params: EventParams<Name>, why?: string): void;
}

export class Ncp extends Firmware {
  readonly output: Output;

  constructor(context: Context, output: Output) {
    super(context);
    this.output = output;
  }
}

/** One handler for each command of a class: leaving one out does not compile. */
export type Handlers<Class extends ClassName, Target = Ncp> = HandlerTable<
  V2Api,
  CommandOfClass<V2Api, Class>,
  Target
>;

export type Events = EventTable<Output>;
