import type { Boot, Program, Tables } from '../dialect.ts';
import { dispatch, emitterFor, reportingTo, type AnyHandler } from '../dispatch.ts';
import { isAtLeast } from '../versions.ts';
import { EventFilter } from './classes/event-filter.ts';
import { behaviorFor, events, handlers } from './classes/index.ts';
import { Ncp, ReportCounter, type Output } from './classes/ncp.ts';
import type { CommandName, SlBtApi } from './messages/index.ts';
import { termsAt } from './terms.ts';

/** 3.3 lists early drafts of these classes, in other layouts, which no firmware served. */
const DRAFTS = /^(past_|pawr_|sync_scanner_)/;

const UNSENT_EVENTS =
  /^(cs_|user_cs_|pa_sync_|linklayer_|test_debug_|connection_channel_classification|system_(stopped|hardware_error))/;

function isDraft(release: string, message: string): boolean {
  return DRAFTS.test(message) && !isAtLeast(release, '4.0');
}

export function sendsAt(release: string, event: string): boolean {
  return !UNSENT_EVENTS.test(event) && !isDraft(release, event);
}

export function handlerAt(release: string, command: string): AnyHandler<Ncp> | undefined {
  const handler = handlers[command as CommandName];
  return isDraft(release, command) ? undefined : handler;
}

/** The NCP application: the whole stack, with every command open to the host. */
export function startApplication(tables: Tables, { context, version, emit }: Boot): Program {
  const eventFilter = new EventFilter(tables.messages);
  const output: Output = {
    ...emitterFor<SlBtApi>(tables, (event) => {
      if (!eventFilter.hides(event.name)) emit(event);
    }),
    counters: {
      advertisement: new ReportCounter(),
      periodic: new ReportCounter(),
      subevent: new ReportCounter(),
      response: new ReportCounter(),
    },
    supersededSyncs: new Set(),
  };
  const firmware = new Ncp(
    {
      terms: termsAt(tables.release),
      behavior: behaviorFor(output),
      report: reportingTo(output, events),
      ...context,
    },
    { output, version, eventFilter },
  );
  output.emit('system_boot', version);
  return {
    firmware,
    hides: (event) => eventFilter.hides(event),
    execute: (command) => dispatch(tables, handlerAt(tables.release, command.name), firmware, command),
  };
}
