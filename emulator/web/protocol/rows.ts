/**
 * The rows of the sequence chart. The files of this folder are what the server tells its pages. They are private to
 * the two, and import nothing from outside, so that both can compile them.
 */

export type Layer = 'host' | 'advertising' | 'link' | 'l2cap' | 'att' | 'smp';

export type Field = readonly [name: string, value: string];

/** What a row says. All of its text is printable. */
export interface RowText {
  readonly arrow: 'command' | 'response' | 'event' | 'sent' | 'received' | 'none';
  /** Absent on a row with no arrow, which no choice of layers hides. */
  readonly layer?: Layer;
  readonly title: string;
  /** A sentence, or a summary that stands in for the fields. */
  readonly detail?: string | undefined;
  readonly fields?: readonly Field[] | undefined;
  /** Shown only for the selected row: decoded advertising data, and a packet's channel and bytes. */
  readonly more?: readonly Field[] | undefined;
  /** It passed between the chip and the app on it, and no host saw it. */
  readonly byApp?: true | undefined;
  /** The other end of a packet. */
  readonly peer?: string | undefined;
  /** A packet that did not reach the other end. */
  readonly lost?: true | undefined;
  readonly why?: string | undefined;
  /** An `error` is a refusal, a host mistake or a failure. */
  readonly severity?: 'note' | 'fault' | 'fault-end' | 'error' | undefined;
}

export interface Row extends RowText {
  /** Rows are in the order of their ids. */
  readonly id: number;
  readonly timeUs: number;
  readonly node: string;
  /** How many alike it stands for, if more than one. It shows the latest. */
  readonly count?: number | undefined;
}

const LEADING_FIELDS = ['result', 'reason', 'value', 'data'];

export function fieldsText(fields: readonly Field[] = []): string {
  return fields.map(([name, value]) => `${name}=${value}`).join(' ');
}

/** For one line that may be cut off, so the outcome and the start of the payload come first. */
export function summaryOf({ detail, fields = [] }: RowText): string {
  const leading = fields
    .filter(([name]) => LEADING_FIELDS.includes(name))
    .map(([name, value]): Field => [name, value.replace(/^([\da-f]{24})[\da-f]{4,}/, '$1…')]);
  return detail ?? fieldsText([...leading, ...fields.filter(([name]) => !LEADING_FIELDS.includes(name))]);
}

/**
 * Whether a row belongs in the view of all devices at once. Of a peer, that is only what went wrong or was remarked
 * on; and a packet between two devices is there once, as it was sent.
 */
export function isInOverview(
  { node, arrow, peer, severity }: Row,
  isDevice: (node: string) => boolean,
): boolean {
  if (!isDevice(node)) return arrow === 'none' && severity !== undefined;
  return arrow !== 'received' || peer === undefined || !isDevice(peer);
}

export function isProblem({ severity }: RowText): boolean {
  return severity === 'fault' || severity === 'error';
}
