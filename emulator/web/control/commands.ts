/** Sends a command to a device that has no host, as bytes on its serial line, so that it is traced and replays. */
import * as z from 'zod';
import { InputError, quoted } from '../../../gatt-db/input/input-error.ts';
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import { plainParams, type Command, type Response } from '../../../stack/bgapi/messages.ts';
import { fitsPayload } from '../../../stack/bgapi/params.ts';
import { fieldProblems, messageType, nameProblem, readFields } from '../../config/fields.ts';
import * as values from '../../config/values.ts';
import type { Device } from '../../world/device/device.ts';
import type { World } from '../../world/world.ts';
import { HttpError } from './http.ts';
import { waitInWorld } from './wait.ts';

const RESPONSE_TIMEOUT_MS = 2000;

export const commandSchema = z.strictObject({ name: z.string(), params: values.fieldValues.optional() });
type WrittenCommand = z.infer<typeof commandSchema>;

function readCommand(dialect: Dialect, { name: given, params: written = {} }: WrittenCommand): Command {
  const wrongName = nameProblem(dialect, 'command', given);
  if (wrongName) throw new InputError(`name: ${quoted(given)} ${wrongName}`);
  const command = messageType(dialect, 'command', given);
  const [problem] = fieldProblems(dialect, command, written);
  if (problem) throw new InputError(`params.${problem.join(': ')}`);
  const fields = dialect.messages.fieldsOf(command);
  const missing = Object.keys(fields).filter((field) => !Object.hasOwn(written, field));
  if (missing.length > 0)
    throw new InputError(`${command.name} also needs ${missing.join(', ')} in its params`);
  const params = readFields(dialect, command, written);
  if (!fitsPayload(fields, params)) throw new InputError('the params do not fit in one frame');
  return { ...command, params };
}

export async function sendCommand(world: World, device: Device, written: WrittenCommand): Promise<object> {
  const { messages, results } = device.dialect;
  const command = readCommand(device.dialect, written);
  const { name } = command;
  if (device.line.attached)
    throw new HttpError(409, `${device.name} has a host, which would get a response that it did not ask for`);
  const send = (): void =>
    world.input(device.name, { kind: 'input', input: 'bytes', bytes: messages.encode(command) });
  if (!messages.getsResponse(name)) {
    send();
    return { name };
  }

  const { state } = device.chip;
  const response = await waitInWorld<Response>(world, RESPONSE_TIMEOUT_MS, (resolve) => {
    const unsubscribe = world.observations.subscribe((seen) => {
      if (seen.kind === 'response' && seen.node === device.name && seen.name === name && !seen.by)
        resolve(seen);
    });
    send();
    return unsubscribe;
  });
  if (!response) {
    const cause = state === 'application' ? '' : `; the chip's state was "${state}"`;
    throw new HttpError(504, `${name} got no response within ${RESPONSE_TIMEOUT_MS} ms${cause}`);
  }
  const { params, why } = response;
  const result = typeof params.result === 'number' ? results.nameOf(params.result) : undefined;
  return { name, params: plainParams(params), result, why };
}
