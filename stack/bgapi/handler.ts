import type { Firmware } from '../firmware.ts';
import type { ClassName } from './declaration.ts';
import type { CommandName, CommandOfClass, CommandParams, ResponseParams } from './messages.ts';

/** What a handler returns on success: the response without its result, or nothing if that is all there is. */
type Outcome<Name extends CommandName> =
  Exclude<keyof ResponseParams<Name>, 'result'> extends never
    ? ReturnType<() => void>
    : Omit<ResponseParams<Name>, 'result'>;

/** Checks a command's parameters, converts their units and calls the stack. To fail, it throws a `Refusal`. */
export type Handler<Name extends CommandName, Target = Firmware> = (
  target: Target,
  params: CommandParams<Name>,
) => Outcome<Name>;

/** One handler for each command of a class: leaving one out does not compile. */
export type Handlers<Class extends ClassName, Target = Firmware> = {
  readonly [Name in CommandOfClass<Class>]: Handler<Name, Target>;
};
