/** Faults in words, for logs, reports and the dashboard. */
import { hex } from '../../../radio/base/bytes.ts';
import type { FaultOf, FaultSpec } from '../../config/faults.ts';
import { subjectsOf } from '../../config/fields.ts';

interface Words {
  readonly name: string;
  readonly detail?: string;
  /** What a strike did. Absent for a condition, which starts and ends. */
  readonly struck?: string;
}

/** `message` is the name of the trigger, or words that stand in for it. */
type Wording<Name extends FaultSpec['do']> = (spec: FaultOf<Name>, message: string) => Words;

const percent = (share: number): string => `${Number((share * 100).toPrecision(4))}%`;
const code = (written: string | number): string => (typeof written === 'number' ? hex(written) : written);

function attRequest({ request, handle, characteristic }: FaultOf<'att-error' | 'ignore-att'>): string {
  const attribute = handle === undefined ? characteristic : `handle ${handle}`;
  return `${request ?? 'an ATT request'}${attribute === undefined ? '' : ` for ${attribute}`}`;
}

const WORDS: { readonly [Name in FaultSpec['do']]: Wording<Name> } = {
  'drop-bytes': (_, message) => ({ name: 'Lost bytes', struck: `Bytes of ${message} were lost` }),
  'corrupt-bytes': (_, message) => ({ name: 'Corrupt bytes', struck: `Bytes of ${message} were corrupted` }),
  'insert-bytes': (_, message) => ({ name: 'Extra bytes', struck: `Extra bytes were put into ${message}` }),
  split: (_, message) => ({ name: 'Split frame', struck: `The frame of ${message} was split in two` }),
  delay: ({ by }, message) => ({
    name: 'Wire delay',
    detail: String(by),
    struck: `The wire delayed ${message} by ${by}`,
  }),
  stall: () => ({ name: 'Output stall' }),
  overrun: ({ rate }) => ({ name: 'Slow reading with no flow control', detail: `${rate} bytes a second` }),
  unplug: () => ({ name: 'Cable disconnection' }),

  fail: ({ result }, message) => ({
    name: 'Failed command',
    detail: code(result),
    struck: `The chip was made to fail ${message} with ${code(result)}`,
  }),
  drop: (_, message) => ({ name: 'Lost message', struck: `The chip lost ${message}` }),
  late: ({ by }, message) => ({
    name: 'Late message',
    detail: String(by),
    struck: `The chip held ${message} back for ${by}`,
  }),
  reset: () => ({ name: 'Reset', struck: 'The chip was reset' }),
  'reset-pin': () => ({ name: 'Reset pulse' }),
  hang: () => ({ name: 'Firmware hang' }),
  'slow-boot': ({ by }) => ({ name: 'Slow booting', detail: `${by} longer` }),
  'exhaust-buffers': () => ({ name: 'Buffer shortage' }),
  inject: ({ emit }) => ({ name: 'Injected event', detail: emit, struck: `The event ${emit} was injected` }),
  execute: ({ send }) => ({
    name: 'Hidden command',
    detail: send,
    struck: `The chip ran ${send} unknown to its host`,
  }),

  loss: ({ rate }) => ({ name: 'Packet loss', detail: percent(rate) }),
  jam: ({ channels }) => ({ name: 'Jamming', detail: `channels ${channels.join(', ')}` }),
  disconnect: () => ({ name: 'Dropped link', struck: 'The link was dropped' }),
  'fail-to-establish': () => ({
    name: 'Failure to establish',
    struck: 'A connection will fail to establish',
  }),
  'power-off': () => ({ name: 'Power loss' }),
  'forget-bonds': () => ({ name: 'Forgotten bonds', struck: 'The bonds were deleted' }),
  'deny-coex': ({ rate = 1 }) => ({ name: 'Denial by Wi-Fi', detail: percent(rate) }),

  'att-error': (spec) => ({
    name: 'ATT error',
    detail: `${code(spec.error)} to ${attRequest(spec)}`,
    struck: `The error ${code(spec.error)} answers ${attRequest(spec)}`,
  }),
  'ignore-att': (spec) => ({
    name: 'Ignored ATT request',
    detail: attRequest(spec),
    struck: `No answer is given to ${attRequest(spec)}`,
  }),
  'ignore-ll': ({ request }) => ({
    name: 'Ignored link-layer request',
    detail: request ?? 'any',
    struck: `No answer is given to ${request ?? 'a link-layer request'}`,
  }),
  'send-packet': ({ channel }) => ({
    name: 'Raw packet',
    detail: `channel ${channel}`,
    struck: `A raw packet was sent on channel ${channel}`,
  }),

  'flash-full': () => ({ name: 'Flash shortage' }),
  'flash-error': () => ({ name: 'Flash error', struck: 'A flash write fails' }),
  'power-cut': () => ({ name: 'Power cut', struck: 'The power fails in a flash write' }),
};

function wordsFor<Name extends FaultSpec['do']>(name: Name, spec: FaultOf<Name>): Words {
  const wording: Wording<Name> = WORDS[name];
  return wording(spec, subjectsOf(spec)[0]?.name ?? 'a message');
}

/** `Packet loss: 50%, at 2s, for 5s`, or `Failed command: wrong_state, on command system_hello`. */
export function describeFault(spec: FaultSpec): string {
  const { name, detail } = wordsFor(spec.do, spec);
  const [trigger] = subjectsOf(spec);
  const where = Object.entries(spec.where ?? {}).map(([field, value]) => ` ${field}=${value}`);
  const parts = [
    detail,
    trigger && `on ${trigger.kind} ${trigger.name}${where.join('')}`,
    spec.at && `${trigger ? 'from' : 'at'} ${spec.at}`,
    'for' in spec && spec.for && `for ${spec.for}`,
    spec.probability !== undefined && `${percent(spec.probability)} of the time`,
  ].filter(Boolean);
  return parts.length === 0 ? name : `${name}: ${parts.join(', ')}`;
}

export function describeStrike(spec: FaultSpec): string {
  const { name, detail, struck } = wordsFor(spec.do, spec);
  return struck ?? `${name} started${detail === undefined ? '' : `: ${detail}`}`;
}

export function describeEnd(spec: FaultSpec): string {
  const { name, struck } = wordsFor(spec.do, spec);
  return struck ? `Fault no longer active: ${name}` : `${name} ended`;
}
