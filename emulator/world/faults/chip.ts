/** Faults of the chip and its firmware. */
import { MS } from '../../../radio/base/clock.ts';
import { formatMessage } from '../../../stack/bgapi/format.ts';
import type {
  AnyParams,
  Command,
  Event,
  Message,
  MessageType,
  Response,
} from '../../../stack/bgapi/messages.ts';
import { blankParams } from '../../../stack/bgapi/params.ts';
import type { ChipState } from '../../../stack/chip.ts';
import { durationUs } from '../../config/duration.ts';
import { messageType, readFields, resultCode, type WrittenFields } from '../../config/fields.ts';
import type { Device } from '../device/device.ts';
import { alters, oneShot, whileActive, type Actions, type TriggerMatcher } from './action.ts';
import type { Fault, Undo } from './fault.ts';
import { altersFrames } from './wire.ts';

const RESET_PULSE_US = 10 * MS;

/** Answers the host's and the app's commands that the matcher picks with a result, and keeps them from the chip. */
function refuse(device: Device, result: number, why: string, { count, strikes }: TriggerMatcher): Undo {
  const { messages } = device.dialect;
  const refuses = (command: Command): boolean => messages.canFail(command.name) && strikes(command);
  const notice = (command: Command): void => (messages.canFail(command.name) ? count(command) : undefined);
  const undos = [
    device.commands.override((command, next) => {
      if (refuses(command)) device.output.pass(messages.refusal(command.name, result, why));
      else next(command);
    }, notice),
    device.appCommands.override(
      (own, next) => {
        if (refuses(own.command)) own.respond(messages.refusal(own.command.name, result, why));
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
      fault.world.power.reset(device);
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
    device.off('state', onState);
    for (const undo of undos) undo();
  };
  const onState = (state: ChipState): void => {
    if (state === 'booting') recover();
  };
  device.on('state', onState);
  return recover;
}

/** Runs a command on the chip behind the host's back. */
export function executes(fault: Fault, command: Command): () => void {
  const { chip, context } = fault.device;
  const note = (response: Response): void => {
    context.observe({
      kind: 'note',
      why: `${formatMessage(fault.dialect, response)}: ${response.why ?? fault.why}`,
    });
  };
  const execute = (): void => chip.execute(command, note);
  // The command may cause the very event that triggers it, so time must pass in between.
  return oneShot(fault, (trigger) => (trigger?.kind === 'event' ? fault.later(MS, execute) : execute()));
}

/** A message with the fields that are written, and blanks for the rest. */
function filledIn<Type extends MessageType>(
  { dialect }: Fault,
  type: Type,
  written: WrittenFields | undefined,
): Type & { params: AnyParams } {
  const fields = dialect.messages.fieldsOf(type);
  return { ...type, params: { ...blankParams(fields), ...readFields(dialect, type, written) } };
}

export const chipActions: Actions<
  | 'fail'
  | 'drop'
  | 'late'
  | 'reset'
  | 'reset-pin'
  | 'hang'
  | 'slow-boot'
  | 'exhaust-buffers'
  | 'inject'
  | 'execute'
> = {
  fail(fault, { result }) {
    const { device } = fault;
    return alters(fault, (matcher) => refuse(device, resultCode(device.dialect, result), fault.why, matcher));
  },

  drop: (fault) => diverts(fault, () => undefined),

  late(fault, { by }) {
    const { chip, context } = fault.device;
    return diverts(fault, (pass) => {
      const { firmware } = chip;
      context.clock.after(durationUs(by), () => {
        if (chip.firmware === firmware) pass();
      });
    });
  },

  reset: (fault, { offset }) =>
    offset === undefined
      ? oneShot(fault, () => fault.world.power.reset(fault.node))
      : resetInMidFrame(fault, offset),

  'reset-pin': (fault) => whileActive(fault, () => fault.world.power.holdOff(fault.node), RESET_PULSE_US),

  hang(fault) {
    const { device } = fault;
    return whileActive(fault, () => silence(device));
  },

  'slow-boot'(fault, { by }) {
    const { chip } = fault.device;
    return whileActive(fault, () => {
      chip.bootUs += durationUs(by);
      return () => (chip.bootUs -= durationUs(by));
    });
  },

  'exhaust-buffers'(fault) {
    const { device } = fault;
    return whileActive(fault, () =>
      refuse(device, device.dialect.results.of('out-of-memory'), fault.why, {
        count: () => undefined,
        strikes: ({ name }) => device.dialect.roles.needBuffers.has(name),
      }),
    );
  },

  inject(fault, { emit, params }) {
    const { uart } = fault.device;
    const event: Event = {
      ...filledIn(fault, messageType(fault.dialect, 'event', emit), params),
      why: fault.why,
    };
    // Past the interceptors of messages, so that an injected event cannot trigger its own fault.
    return oneShot(fault, () => uart.send(event));
  },

  execute: (fault, { send, params }) =>
    executes(fault, filledIn(fault, messageType(fault.dialect, 'command', send), params)),
};
