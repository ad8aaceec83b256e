import type { Boot, Program, Tables } from '../dialect.ts';
import { dispatch, emitterFor, reportingTo } from '../dispatch.ts';
import type { Command, Response } from '../messages.ts';
import { behaviorAt, events, handlers } from './classes/index.ts';
import { Ncp, type Output } from './classes/ncp.ts';
import type { CommandName, V2Api } from './messages/index.ts';
import { terms } from './terms.ts';

/** The NCP application: the whole stack, with every command open to the host. */
export class Application implements Program {
  readonly firmware: Ncp;
  readonly #tables: Tables;

  constructor(tables: Tables, { context, version, emit }: Boot) {
    const output: Output = { extendedScanReports: false, ...emitterFor<V2Api>(tables, emit) };
    const behavior = behaviorAt(tables.release);
    this.#tables = tables;
    // With the spread first, V8 would give each boot's context a shape of its own, and slow all that reads it.
    this.firmware = new Ncp({ terms, behavior, report: reportingTo(output, events), ...context }, output);
    output.emit('system_boot', version);
  }

  execute(command: Command): Response | undefined {
    return dispatch(this.#tables, handlers[command.name as CommandName], this.firmware, command);
  }
}
