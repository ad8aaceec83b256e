/** The user class of the stock image: the vendor's test commands, and the event filter. */
import { hex, pack } from '../../../../radio/base/bytes.ts';
import { MS } from '../../../../radio/base/clock.ts';
import { HEADER_BYTES, MAX_RETURNED_BYTES } from '../../frame.ts';
import { refuseWith } from '../messages/results.ts';
import type { Handlers, Ncp } from './ncp.ts';

const TestCommand = { startEvents: 1, stopEvents: 2, boardName: 3, echo: 4, echoTwice: 5 } as const;
const FilterCommand = { hide: 0, show: 1, clear: 2 } as const;
/** A radio board with an EFR32BG22. */
const BOARD_NAME = Buffer.from('BRD4182A');

function startEvents(ncp: Ncp, [, intervalMs, length = 0]: Buffer): void {
  if (!intervalMs)
    refuseWith('invalid_parameter', 'test command 1 takes an interval of 1 ms or more, and a length');
  let count = 0;
  ncp.testEvents?.cancel();
  const timer = ncp.context.clock.after(intervalMs * MS, () => {
    timer.after(intervalMs * MS);
    const message = Buffer.alloc(length, count++ & 0xff).fill(
      TestCommand.startEvents,
      0,
      Math.min(1, length),
    );
    ncp.output.emit('user_message_to_host', { message });
  });
  ncp.testEvents = timer;
}

function echo(data: Buffer): Buffer {
  if (data.length <= MAX_RETURNED_BYTES) return data;
  return refuseWith(
    'command_too_long',
    `data has ${data.length} bytes, and a response holds ${MAX_RETURNED_BYTES}`,
  );
}

export const userHandlers: Handlers<'user'> = {
  user_reset_to_dfu: ({ context }) => context.reset('bootloader'),

  user_message_to_target(ncp, { data }) {
    switch (data[0]) {
      case TestCommand.startEvents:
        startEvents(ncp, data);
        return { response: pack(TestCommand.startEvents) };
      case TestCommand.stopEvents:
        ncp.testEvents?.cancel();
        return { response: pack(TestCommand.stopEvents) };
      case TestCommand.boardName:
        return { response: BOARD_NAME };
      case TestCommand.echo:
        return { response: echo(data) };
      case TestCommand.echoTwice:
        ncp.output.emit('user_message_to_host', { message: echo(data) });
        return { response: data };
      default:
        return refuseWith(
          'fail',
          `the stock firmware knows the user messages 1 to 5, and this ${data[0] === undefined ? 'is empty' : `begins with ${hex(data[0])}`}; an app script can answer others`,
        );
    }
  },

  user_manage_event_filter({ eventFilter }, { data }) {
    const header = data.length === 1 + HEADER_BYTES ? data.readUInt32BE(1) : undefined;
    if (data[0] === FilterCommand.clear && data.length === 1) eventFilter.clear();
    else if (data[0] === FilterCommand.hide && header !== undefined) eventFilter.hide(header);
    else if (data[0] === FilterCommand.show && header !== undefined) eventFilter.show(header);
    else
      refuseWith('fail', "data must be 00 (hide) or 01 (show) with an event's header, or 02 (clear) alone");
  },
};
