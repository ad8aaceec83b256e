import { InputError } from '../../../gatt-db/input/input-error.ts';

/** This system or program cannot run on the lockstep clock. */
export class LockstepUnavailable extends InputError {
  constructor(reason: string, details = '') {
    super(
      `the lockstep clock cannot be used: ${reason}; use --clock skip or --clock real\n${details}`.trim(),
    );
  }
}
