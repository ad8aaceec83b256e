/** The lines of a trace in words. A line may come from another release, so no key of it is taken on trust. */
import { printable } from '../../../gatt-db/input/input-error.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import { carriesAdvertisingData, meaningOf } from '../../../stack/bgapi/field-meanings.ts';
import type { Message } from '../../../stack/bgapi/messages.ts';
import { holdsBytes } from '../../../stack/bgapi/params.ts';
import { hciCause, type Cause } from '../../../stack/facts/cause.ts';
import type { Field, RowText } from '../protocol/rows.ts';
import { decodeAdvertisingData, decodeIfWhole, headlineOf } from './advertising-data.ts';

type Members = Readonly<Record<string, unknown>>;

/** A line of a trace, parsed. */
export type TraceRecord = Members & { readonly timeUs: number; readonly kind: string };

/** One end chose to close the link or the channel, or the host gave up an attempt to connect. */
const NORMAL_CLOSES: readonly Cause[] = [
  hciCause(HciStatus.remoteUserTerminated),
  hciCause(HciStatus.terminatedByLocalHost),
  hciCause(HciStatus.unknownConnection),
  'l2cap-remote-disconnected',
  'l2cap-local-disconnected',
  'l2cap-link-closed',
];
const STATES = new Map([
  ['off', 'The chip is off'],
  ['booting', 'The chip is booting'],
  ['application', 'The application is running'],
  ['bootloader', 'The bootloader is running'],
  ['ota', 'The OTA loader is running'],
]);

export function membersOf(value: unknown): Members {
  return typeof value === 'object' && value !== null ? (value as Members) : {};
}

function text(value: unknown): string {
  if (typeof value === 'number') return String(value);
  return value === undefined ? '' : printable(typeof value === 'string' ? value : JSON.stringify(value));
}

/** `loss (rate 0.5, for 5s)`, from a fault or a phone's step. */
function describeAction(action: unknown): string {
  const { do: name, device, ...settings } = membersOf(action);
  const listed = Object.entries(settings).map(([key, value]) => `${text(key)} ${text(value)}`);
  return listed.length > 0 ? `${text(name)} (${listed.join(', ')})` : text(name);
}

function bytesText(digits: string): string {
  const characters = Buffer.from(digits, 'hex').toString('latin1');
  return /^[ -~]{3,}$/.test(characters) ? `${text(digits)} "${characters}"` : text(digits) || '(empty)';
}

function fieldsOf(
  { messages, results }: Dialect,
  message: Pick<Message, 'kind' | 'name'>,
  params: Members,
): Field[] {
  const types = messages.has(message) ? messages.fieldsOf(message) : {};
  return Object.entries(params).map(([field, value]): Field => {
    const type = Object.hasOwn(types, field) ? types[field] : undefined;
    if (type && holdsBytes(type) && typeof value === 'string') return [field, bytesText(value)];
    if (!type || typeof value !== 'number') return [printable(field), text(value)];
    if (type === 'errorcode') return [field, results.describe(value)];
    const meaning = meaningOf(message.name, field)?.of(value);
    return [field, meaning ? `${value} (${meaning})` : String(value)];
  });
}

function isNormalClose({ roles, results }: Dialect, name: string, { reason }: Members): boolean {
  return name !== roles.pairingFailed && NORMAL_CLOSES.some((cause) => results.of(cause) === reason);
}

function describeMessage(dialect: Dialect, kind: Message['kind'], record: TraceRecord): RowText {
  const [name, params] = [text(record.name), membersOf(record.params)];
  const isScanReport = kind === 'event' && dialect.roles.scanReports.has(name);
  const data = carriesAdvertisingData(name) && (params.data ?? params.adv_data);
  const decode = dialect.roles.periodicReports.has(name) ? decodeIfWhole : decodeAdvertisingData;
  const decoded = typeof data === 'string' ? decode(Buffer.from(data, 'hex')) : undefined;
  const why = text(record.why) || undefined;
  return {
    arrow: kind,
    layer: isScanReport ? 'advertising' : 'host',
    title: name,
    detail: isScanReport
      ? `${text(params.address)} ${text(params.rssi)} dBm ${headlineOf(decoded ?? []) ?? ''}`.trim()
      : undefined,
    fields: fieldsOf(dialect, { kind, name }, params),
    more: decoded,
    byApp: record.by === 'app' || undefined,
    why,
    severity: why === undefined || isNormalClose(dialect, name, params) ? undefined : 'error',
  };
}

function describeInput({ timeUs, node, kind, input, ...values }: TraceRecord): string {
  switch (input) {
    case 'bytes':
      return `The host sent ${text(values.bytes)}`;
    case 'flow':
      return values.blocked ? 'The host has stopped reading' : 'The host is reading again';
    case 'attach':
      return 'A host has opened the port';
    case 'baud':
      return `The host set its port to ${text(values.baud)} baud`;
    case 'move':
      return `It was moved to ${text(values.position)}`;
    case 'step':
      return `It was given a step: ${describeAction(values.step)}`;
    case 'set':
      return `It was given new values: ${text(values.values)}`;
    case 'reset-pin':
      return values.held ? 'The reset pin is held' : 'The reset pin is released';
    case 'add-fault':
      return `A fault was added: ${describeAction(values.fault)}`;
    case 'remove-fault':
      return `Fault ${text(values.id)} was removed`;
    default:
      return `It was changed from outside: ${describeAction({ do: input, ...values })}`;
  }
}

function remark(title: string, detail?: string, severity?: RowText['severity']): RowText {
  return { arrow: 'none', title, detail, severity };
}

export function describeRecord(dialect: Dialect, record: TraceRecord): RowText {
  const { timeUs, node, kind, ...values } = record;
  const why = text(values.why);
  switch (kind) {
    case 'command':
    case 'response':
    case 'event':
      return describeMessage(dialect, kind, record);
    case 'input':
      return remark(describeInput(record));
    case 'state':
      return remark(STATES.get(text(values.state)) ?? `The chip's state is ${text(values.state)}`);
    case 'fault': {
      const ends = values.phase === 'ends';
      const sentence = why || `The ${text(values.do)} fault ${ends ? 'ended' : 'struck'}`;
      return remark(`Fault ${text(values.id)}`, sentence, ends ? 'fault-end' : 'fault');
    }
    case 'mistake':
      return remark(`Host mistake (${text(values.rule)})`, why, 'error');
    case 'failure':
      return remark('Failure', why, 'error');
    case 'note':
      return remark('Note', why, 'note');
    default:
      return remark(text(kind), why || text(values));
  }
}
