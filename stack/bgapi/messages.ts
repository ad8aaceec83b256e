/** Decoded BGAPI messages of any dialect. */

/** The fields of a message whose name is known only at run time. */
export type AnyParams = Readonly<Record<string, number | string | Buffer>>;

export interface Command {
  readonly kind: 'command';
  readonly name: string;
  readonly params: AnyParams;
}

export interface Response {
  readonly kind: 'response';
  readonly name: string;
  readonly params: AnyParams;
  /** The reason for a non-zero result. It never goes on the wire. */
  readonly why?: string | undefined;
}

export interface Event {
  readonly kind: 'event';
  readonly name: string;
  readonly params: AnyParams;
  readonly why?: string | undefined;
}

export type Message = Command | Response | Event;

/** A kind of message, without its field values. */
export type MessageType = Pick<Message, 'kind' | 'name'>;

/** The parameters with their byte arrays as hex, for JSON. */
export function plainParams(params: AnyParams): Record<string, number | string> {
  const plain: Record<string, number | string> = {};
  for (const [name, value] of Object.entries(params)) {
    plain[name] = typeof value === 'object' ? value.toString('hex') : value;
  }
  return plain;
}
