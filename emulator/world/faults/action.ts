/** The four ways in which a fault can work. Each returns what arms it. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import type { Message } from '../../../stack/bgapi/messages.ts';
import type { FaultOf, FaultSpec } from '../../config/faults.ts';
import type { Device } from '../device/device.ts';
import type { Fault, Undo } from './fault.ts';

/** Prepares a fault, throwing an InputError if its node cannot suffer it. What it returns is called at `at`. */
export type Action<Name extends FaultSpec['do']> = (fault: Fault, spec: FaultOf<Name>) => () => void;
export type Actions<Name extends FaultSpec['do']> = { readonly [Each in Name]: Action<Each> };

/** Each occurrence is counted as it comes. If no older fault takes it, this one is then asked whether it strikes. */
export interface TriggerMatcher<Occurrence extends unknown[] = [message: Message]> {
  readonly count: (...occurrence: Occurrence) => void;
  readonly strikes: (...occurrence: Occurrence) => boolean;
}

/**
 * Lands an effect right behind the message that the chip has just sent. The chip first finishes its step, so what
 * it says meanwhile is kept back, and is lost if the effect resets the chip or ends the link that it tells of.
 */
function applyAfterMessage(fault: Fault, { chip, output, dialect }: Device, effect: () => void): void {
  const keptBack: { message: Message; send: () => void }[] = [];
  const release = output.override((message, next) => keptBack.push({ message, send: () => next(message) }));
  fault.soon(() => {
    const { state } = chip;
    const saidBefore = keptBack.length;
    effect();
    release();
    if (chip.state !== state) return;
    const endedLinks = keptBack
      .slice(saidBefore)
      .filter(({ message }) => message.name === dialect.roles.linkClosed)
      .map(({ message }) => message.params.connection);
    for (const { message, send } of keptBack) {
      if (!(dialect.roles.isGatt(message.name) && endedLinks.includes(message.params.connection))) send();
    }
  });
}

function matcher(fault: Fault, defaultTimes?: number): TriggerMatcher {
  return {
    count(message) {
      if (fault.names(message)) fault.count();
    },
    strikes: (message) => fault.names(message) && fault.strikesNow(defaultTimes),
  };
}

/** Something happens: at once, just ahead of each command that triggers it, or just after a response or event. */
export function oneShot(fault: Fault, effect: (trigger?: Message) => void): () => void {
  if (fault.trigger === undefined) {
    const { do: action, nth = 1 } = fault.spec;
    if (nth > 1)
      throw new InputError(
        `"${action}" has nothing for "nth" to count; give it a command, response or event`,
      );
    return () => {
      fault.count();
      if (fault.strikesNow()) effect();
    };
  }
  const watched = fault.world.device(fault.spec.watch ?? fault.node.name);
  const { count, strikes } = matcher(fault);
  const watchCommands = (): Undo =>
    watched.commands.override((command, next) => {
      if (strikes(command)) effect(command);
      next(command);
    }, count);
  const watchOutput = (): Undo =>
    watched.output.override((message, next) => {
      next(message);
      if (strikes(message)) applyAfterMessage(fault, watched, () => effect(message));
    }, count);
  return () => fault.watch(fault.trigger === 'command' ? watchCommands() : watchOutput());
}

/** A condition sets in as `oneShot` says, and lasts as long as `for`. It does not pile up on itself. */
export function whileActive(fault: Fault, begin: () => Undo, defaultUs?: number): () => void {
  let end: Undo | undefined;
  return oneShot(fault, () => {
    const endEarlier = end;
    end = fault.keep(begin(), fault.forUs ?? defaultUs);
    // Only now, so that the condition holds without a break.
    endEarlier?.();
  });
}

/** With no trigger a fault takes the next chance only, unless `for` or `probability` asks for more. */
function defaultTimes({ trigger, forUs, spec }: Fault): number {
  return trigger === undefined && forUs === undefined && spec.probability === undefined ? 1 : Infinity;
}

/** Something is done to each message that triggers it. */
export function alters(fault: Fault, watch: (matcher: TriggerMatcher) => Undo): () => void {
  const { do: action, watch: other } = fault.spec;
  if (other !== undefined)
    throw new InputError(`"${action}" changes the message that triggers it, so it takes no "watch"`);
  return () => fault.watch(watch(matcher(fault, defaultTimes(fault))), fault.forUs);
}

/** Something is done to an occurrence that is no message, such as a flash write: the next one after a trigger. */
export function onNextOccurrence(fault: Fault, watch: (matcher: TriggerMatcher<[]>) => Undo): () => void {
  if (fault.trigger === undefined) {
    const strikes = (): boolean => fault.strikesNow(defaultTimes(fault));
    return () => fault.watch(watch({ count: () => fault.count(), strikes }), fault.forUs);
  }
  let end: Undo | undefined;
  const strikes = (): boolean => {
    if (fault.forUs === undefined) end?.();
    return true;
  };
  return oneShot(fault, () => {
    end?.();
    // It is the triggers that are counted.
    end = fault.keep(watch({ count: () => undefined, strikes }), fault.forUs);
  });
}
