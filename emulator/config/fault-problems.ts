/** What can be wrong with a well-formed fault, given the dialects of the nodes that it names. */
import type { Tables } from '../../stack/bgapi/dialect.ts';
import { MAX_PAYLOAD_BYTES } from '../../stack/bgapi/frame.ts';
import type { Message } from '../../stack/bgapi/messages.ts';
import { blankParams, fitsPayload } from '../../stack/bgapi/params.ts';
import type { FaultSpec } from './faults.ts';
import {
  fieldProblems,
  messageType,
  nameProblem,
  readFields,
  resultCode,
  resultProblem,
  subjectsOf,
  type WrittenFields,
} from './fields.ts';
import type { Problem } from './problems.ts';

/** With no name, of the first device. */
export type DialectOf = (node: string | undefined) => Tables;

function at(key: string, message: string | undefined): Problem[] {
  return message === undefined ? [] : [{ path: [key], message }];
}

/** For a message that is written as its name under one key, and its values under another. */
export function messageProblems(
  dialect: Tables,
  kind: Message['kind'],
  [nameKey, name]: [key: string, written: string],
  [valuesKey, values]: [key: string, written: WrittenFields | undefined],
): Problem[] {
  const wrongName = nameProblem(dialect, kind, name);
  if (wrongName !== undefined) return at(nameKey, wrongName);
  return [...fieldProblems(dialect, messageType(dialect, kind, name), values)].map(([field, message]) => ({
    path: [valuesKey, field],
    message,
  }));
}

function sentProblems(
  dialect: Tables,
  kind: Message['kind'],
  key: string,
  name: string,
  params: WrittenFields | undefined,
): Problem[] {
  const problems = messageProblems(dialect, kind, [key, name], ['params', params]);
  if (problems.length > 0) return problems;
  const type = messageType(dialect, kind, name);
  const fields = dialect.messages.fieldsOf(type);
  const fits = fitsPayload(fields, { ...blankParams(fields), ...readFields(dialect, type, params) });
  return fits ? [] : at('params', `does not fit in a frame of ${MAX_PAYLOAD_BYTES} bytes`);
}

export function* faultProblems(fault: FaultSpec, dialectOf: DialectOf): Generator<Problem> {
  const dialect = dialectOf(fault.device);
  const [first, second] = subjectsOf(fault).map(({ kind }) => kind);
  if (second) yield* at(second, `is a second trigger beside ${first ?? ''}; write a fault for each`);
  if (first) {
    yield* messageProblems(
      dialectOf(fault.watch ?? fault.device),
      first,
      [first, fault[first] ?? ''],
      ['where', fault.where],
    );
  } else {
    if (fault.watch !== undefined) yield* at('watch', 'needs a command, response or event to watch for');
    if (fault.where) yield* at('where', 'needs a command, response or event to narrow');
  }

  if (fault.do === 'inject') yield* sentProblems(dialect, 'event', 'emit', fault.emit, fault.params);
  if (fault.do === 'execute') yield* sentProblems(dialect, 'command', 'send', fault.send, fault.params);
  if (fault.do === 'disconnect' && fault.reason !== undefined)
    yield* at('reason', resultProblem(dialect, fault.reason));
  if (fault.do === 'fail') {
    const command = fault.command && dialect.messages.resolve('command', fault.command);
    if (first && first !== 'command')
      yield* at(first, 'cannot trigger "fail"; name the command to fail under "command"');
    if (command && !dialect.messages.canFail(command))
      yield* at('command', 'has no result, so it cannot fail; "drop" loses it instead');
    yield* at(
      'result',
      resultProblem(dialect, fault.result) ??
        (resultCode(dialect, fault.result) === 0 ? 'is no failure' : undefined),
    );
  }
  if ('handle' in fault && fault.handle !== undefined && fault.characteristic !== undefined)
    yield* at('characteristic', 'names the attribute a second time, beside handle');
  if (fault.do === 'reset' && fault.offset !== undefined && first === 'command') {
    yield* at('offset', 'cuts a frame from the chip, so the trigger must be a response or an event');
  }
}
