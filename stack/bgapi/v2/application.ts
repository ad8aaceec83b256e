import type { Boot, Program } from '../dialect.ts';
import { dispatch, reportingTo } from '../dispatch.ts';
import type { Command, Response } from '../messages.ts';
import { events, handlers } from './classes/index.ts';
import { Ncp, type Output } from './classes/ncp.ts';
import { tables, type CommandName } from './messages/index.ts';
import { terms } from './terms.ts';

/** The NCP application: the whole stack, with every command open to the host. */
export class Application implements Program {
  readonly firmware: Ncp;

  constructor({ context, version, emit }: Boot) {
    const output: Output = {
      extendedScanReports: false,
      emit: (name, params, why) => emit({ kind: 'event', name, params, why }),
    };
    this.firmware = new Ncp({ ...context, terms, report: reportingTo(output, events) }, output);
    output.emit('system_boot', version);
  }

  execute(command: Command): Response | undefined {
    return dispatch(tables, handlers[command.name as CommandName], this.firmware, command);
  }
}
