/** Faults of the chip and its firmware. */
import { MS } from '../../radio/clock.ts';
import { commands } from '../../stack/bgapi/commands.ts';
import type { Fields } from '../../stack/bgapi/declaration.ts';
import { events } from '../../stack/bgapi/events.ts';
import { formatMessage } from '../../stack/bgapi/format.ts';
import {
  blankParams,
  canFail,
  refusedResponse,
  type AnyParams,
  type Command,
  type CommandName,
  type Event,
  type Message,
  type Response,
} from '../../stack/bgapi/messages.ts';
import { results } from '../../stack/bgapi/results.ts';
import type { Device } from '../device/device.ts';
import { durationUs } from '../world/duration.ts';
import { readFields, resultCode, type WrittenFields } from '../world/fields.ts';
import { alters, happens, lasts, type Actions, type Lookout } from './action.ts';
import type { Fault, Undo } from './fault.ts';
import { altersFrames } from './wire.ts';

/** The commands that queue data for a link with nothing to wait for. */
export const NEED_BUFFERS: readonly CommandName[] = [
  'gatt_write_characteristic_value_without_response',
  'gatt_server_send_characteristic_notification',
];

/** Answers the host's and the app's commands that the lookout picks with a result, and keeps them from the chip. */
function refuse(device: Device, result: number, why: string, { count, strikes }: Lookout): Undo {
  const refuses = (command: Command): boolean => canFail(command.name) && strikes(command);
  const notice = (command: Command): void => (canFail(command.name) ? count(command) : undefined);
  const undos = [
    device.commands.override((command, next) => {
      if (refuses(command)) device.output.pass(refusedResponse(command.name, result, why));
      else next(command);
    }, notice),
    device.appCommands.override(
      (own, next) => {
        if (refuses(own.command)) own.respond(refusedResponse(own.command.name, result, why));
        else next(own);
      },
      ({ command }) => notice(command),
    ),
  ];
  return () => {
    for (const undo of undos) undo();
  };
}

/** Takes over the messages that trigger the fault, on their way into the chip or out of it. */
function diverts(fault: Fault, divert: (pass: () => void) => void): () => void {
  const { commands, output } = fault.device;
  return alters(fault, ({ count, strikes }) => {
    const override = <Item extends Message>(message: Item, next: (message: Item) => void): void => {
      if (strikes(message)) divert(() => next(message));
      else next(message);
    };
    return fault.trigger === 'command'
      ? commands.override(override, count)
      : output.override(override, count);
  });
}

/** Resets the chip once `offset` bytes of a frame are out. */
function resetInMidFrame(fault: Fault, offset: number): () => void {
  const { device } = fault;
  const cut = (): void => {
    const resume = device.uart.transmitter.stall();
    fault.soon(() => {
      device.reset();
      resume();
    });
  };
  return altersFrames(fault, (frame, next) =>
    next({ ...frame, bytes: frame.bytes.subarray(0, offset), onSent: cut }),
  );
}

/** Lets nothing in or out of the chip, until it resets or the returned function is called. */
export function silence(device: Device): Undo {
  const undos = [device.commands.override(() => undefined), device.output.override(() => undefined)];
  const recover = (): void => {
    device.off('state', recover);
    for (const undo of undos) undo();
  };
  device.on('state', recover);
  return recover;
}

/** Runs a command on the chip behind the host's back. */
export function executes(fault: Fault, command: Command): () => void {
  const { chip, site } = fault.device;
  const note = (response: Response): void => {
    site.observe({ kind: 'note', why: `${formatMessage(response)}: ${response.why ?? fault.why}` });
  };
  const execute = (): void => chip.execute(command, note);
  // The command may cause the very event that triggers it, so time must pass in between.
  return happens(fault, (trigger) => (trigger?.kind === 'event' ? fault.later(MS, execute) : execute()));
}

function allFields(fields: Fields, written: WrittenFields | undefined): AnyParams {
  return { ...blankParams(fields), ...readFields(fields, written) };
}

export const chipActions: Actions<
  'fail' | 'drop' | 'late' | 'reset' | 'hang' | 'slow-boot' | 'exhaust-buffers' | 'inject' | 'execute'
> = {
  fail(fault, { result }) {
    const { device } = fault;
    return alters(fault, (lookout) => refuse(device, resultCode(result), fault.why, lookout));
  },

  drop: (fault) => diverts(fault, () => undefined),

  late(fault, { by }) {
    const { chip, site } = fault.device;
    return diverts(fault, (pass) => {
      const { firmware } = chip;
      site.clock.after(durationUs(by), () => {
        if (chip.firmware === firmware) pass();
      });
    });
  },

  reset: (fault, { offset }) =>
    offset === undefined ? happens(fault, () => fault.node.reset()) : resetInMidFrame(fault, offset),

  hang(fault) {
    const { device } = fault;
    return lasts(fault, () => silence(device));
  },

  'slow-boot'(fault, { by }) {
    const { chip } = fault.device;
    return lasts(fault, () => {
      chip.bootUs += durationUs(by);
      return () => (chip.bootUs -= durationUs(by));
    });
  },

  'exhaust-buffers'(fault) {
    const { device } = fault;
    return lasts(fault, () =>
      refuse(device, results.out_of_memory, fault.why, {
        count: () => undefined,
        strikes: ({ name }) => NEED_BUFFERS.some((each) => each === name),
      }),
    );
  },

  inject(fault, { emit, params }) {
    const { uart } = fault.device;
    const event: Event = {
      kind: 'event',
      name: emit,
      params: allFields(events[emit].params, params),
      why: fault.why,
    };
    // Past the message seam, so that an injected event cannot trigger its own fault.
    return happens(fault, () => uart.send(event));
  },

  execute: (fault, { send, params }) =>
    executes(fault, { kind: 'command', name: send, params: allFields(commands[send].params, params) }),
};
