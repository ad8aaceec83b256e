/** One version's messages: their declarations, and the way from frames to messages and back. */
import { addressBytes, readAddress } from '../../radio/address.ts';
import { hex } from '../../radio/base/bytes.ts';
import type { Api, CommandDeclaration, EventDeclaration, Fields, FieldType } from './declaration.ts';
import { COMMAND_TYPE, EVENT_TYPE, HEADER_BYTES, MAX_PAYLOAD_BYTES, TYPE_MASK } from './frame.ts';
import type { AnyParams, Event, Message, MessageType, Response } from './messages.ts';
import { blankParams, FIELD_BYTES, holdsBytes, isArray } from './params.ts';

type Form = 'unsigned' | 'signed' | 'address' | 'array' | 'fixed';

/** A payload's fields, worked out once for the hot path. */
interface Layout {
  readonly name: string;
  /** The header's class and id, read as one number. */
  readonly id: number;
  readonly declared: Fields;
  readonly fields: readonly { name: string; form: Form; bytes: number }[];
  readonly fixedBytes: number;
}

type ClassIds = Readonly<Record<string, number>>;

/** A whole frame that is no message. */
export interface Malformed {
  readonly kind: 'malformed';
  readonly cause: 'unknown-command' | 'too-long' | 'incomplete';
  /** The message that its class and id name, if any. */
  readonly name: string | undefined;
  readonly why: string;
}

/** `gecko_cmd_system_hello` and `sl_bt_system_hello` give `system_hello`. */
export function withoutCPrefix(name: string): string {
  return name.replace(/^(gecko|sl_bt)_((cmd|rsp|evt|msg)_)?/, '');
}

function formOf(type: FieldType): Form {
  if (holdsBytes(type)) return isArray(type) ? 'array' : 'fixed';
  if (type === 'bd_addr') return 'address';
  return type.startsWith('int') ? 'signed' : 'unsigned';
}

function idOf(classIds: ClassIds, declaration: EventDeclaration): number {
  return ((classIds[declaration.class] ?? 0) << 8) | declaration.id;
}

/** The layouts of one kind of message. Each is worked out at its first use, which keeps the start quick. */
class Layouts<Declaration extends EventDeclaration> {
  readonly #classIds: ClassIds;
  readonly #declarations: Readonly<Record<string, Declaration>>;
  readonly #fieldsOf: (declaration: Declaration) => Fields | null;
  /** By name and by id. */
  readonly #known = new Map<string | number, Layout>();
  #namesById: ReadonlyMap<number, string> | undefined;

  constructor(
    classIds: ClassIds,
    declarations: Readonly<Record<string, Declaration>>,
    fieldsOf: (declaration: Declaration) => Fields | null,
  ) {
    this.#classIds = classIds;
    this.#declarations = declarations;
    this.#fieldsOf = fieldsOf;
  }

  has(name: string): boolean {
    return this.named(name) !== undefined;
  }

  named(name: string): Layout | undefined {
    return this.#known.get(name) ?? this.#workOut(name);
  }

  withId(id: number): Layout | undefined {
    const known = this.#known.get(id);
    if (known) return known;
    this.#namesById ??= new Map(
      Object.entries(this.#declarations).map(([name, declaration]) => [
        idOf(this.#classIds, declaration),
        name,
      ]),
    );
    const name = this.#namesById.get(id);
    return name === undefined ? undefined : this.named(name);
  }

  #workOut(name: string): Layout | undefined {
    const declaration = Object.hasOwn(this.#declarations, name) ? this.#declarations[name] : undefined;
    if (!declaration) return undefined;
    const declared = this.#fieldsOf(declaration) ?? {};
    const fields = Object.entries(declared).map(([field, type]) => ({
      name: field,
      form: formOf(type),
      bytes: FIELD_BYTES[type],
    }));
    const fixedBytes = fields.reduce((sum, { bytes }) => sum + bytes, 0);
    const layout = { name, id: idOf(this.#classIds, declaration), declared, fields, fixedBytes };
    this.#known.set(name, layout).set(layout.id, layout);
    return layout;
  }
}

export class MessageTable implements Api {
  /** Such as `BGAPI 2.13`. */
  readonly title: string;
  readonly commands: Api['commands'];
  readonly events: Api['events'];
  readonly #layouts: {
    readonly command: Layouts<CommandDeclaration>;
    readonly response: Layouts<CommandDeclaration>;
    readonly event: Layouts<EventDeclaration>;
  };

  constructor(title: string, classIds: ClassIds, { commands, events }: Api) {
    this.title = title;
    this.commands = commands;
    this.events = events;
    this.#layouts = {
      command: new Layouts(classIds, commands, ({ params }) => params),
      response: new Layouts(classIds, commands, ({ returns }) => returns),
      event: new Layouts(classIds, events, ({ params }) => params),
    };
  }

  has({ kind, name }: MessageType): boolean {
    return this.#layouts[kind].has(name);
  }

  /** The message that a user means, who may write it as C does: `gecko_evt_system_boot_id`, `sl_bt_system_hello`. */
  resolve(kind: Message['kind'], written: string): string | undefined {
    if (this.#layouts[kind].has(written)) return written;
    const name = withoutCPrefix(written);
    return name === written
      ? undefined
      : [name, name.replace(/_id$/, '')].find((each) => this.#layouts[kind].has(each));
  }

  namesOf(kind: Message['kind']): string[] {
    return Object.keys(kind === 'event' ? this.events : this.commands);
  }

  /** The declared fields of a message, in wire order. */
  fieldsOf(message: MessageType): Fields {
    return this.#layoutOf(message).declared;
  }

  /** Its class and its id, read as one number. */
  idOf(message: MessageType): number {
    return this.#layoutOf(message).id;
  }

  getsResponse(command: string): boolean {
    return Boolean(this.commands[command]?.returns);
  }

  /** Whether the command has a response with a result. */
  canFail(command: string): boolean {
    return this.commands[command]?.returns?.result !== undefined;
  }

  /** The response to a command that was refused. */
  refusal(name: string, result: number, why: string): Response {
    const params = blankParams(this.fieldsOf({ kind: 'response', name }));
    if (this.canFail(name)) params.result = result;
    return { kind: 'response', name, params, why };
  }

  /** An event with just the fields that this release gives it; undefined if the release lacks it. */
  event(name: string, given: AnyParams, why: string | undefined): Event | undefined {
    const declaration = this.events[name];
    if (!declaration?.history?.variants) return declaration && { kind: 'event', name, params: given, why };
    const params = blankParams(declaration.params);
    for (const [field, blank] of Object.entries(params)) params[field] = given[field] ?? blank;
    return { kind: 'event', name, params, why };
  }

  /** The parameters must fit their declaration; params.ts checks those that come from a user. */
  encode(message: Message): Buffer {
    const { kind, params } = message;
    const layout = this.#layoutOf(message);
    let length = layout.fixedBytes;
    for (const field of layout.fields) {
      if (field.form === 'array') length += (params[field.name] as Buffer).length;
    }

    const frame = Buffer.allocUnsafe(HEADER_BYTES + length);
    frame[0] = (kind === 'event' ? EVENT_TYPE : COMMAND_TYPE) | (length >> 8);
    frame[1] = length;
    frame[2] = layout.id >> 8;
    frame[3] = layout.id;
    let offset = HEADER_BYTES;
    for (const field of layout.fields) {
      const value = params[field.name];
      if (typeof value === 'number') {
        for (let i = 0; i < field.bytes; i++) frame[offset + i] = value >> (8 * i);
      } else if (typeof value === 'string') {
        frame.set(addressBytes(value), offset);
      } else if (value && field.form === 'array') {
        frame.writeUIntLE(value.length, offset, field.bytes);
        frame.set(value, offset + field.bytes);
        offset += value.length;
      } else if (value) {
        frame.set(value, offset);
      }
      offset += field.bytes;
    }
    return frame;
  }

  /** Reads a whole frame as a message of that kind. Bytes beyond the last field are ignored, as on the chip. */
  decode<Kind extends Message['kind']>(
    kind: Kind,
    frame: Buffer,
  ): Extract<Message, { kind: Kind }> | Malformed {
    const layout = this.#layouts[kind].withId(frame.readUInt16BE(2));
    const type = frame.readUInt8(0);
    const length = frame.length - HEADER_BYTES;
    const malformed = (cause: Malformed['cause'], why: string): Malformed => ({
      kind: 'malformed',
      cause,
      name: layout?.name,
      why,
    });

    if ((type & TYPE_MASK) !== (kind === 'event' ? EVENT_TYPE : COMMAND_TYPE)) {
      return malformed(
        'unknown-command',
        `no ${kind} starts with the byte ${hex(type)}; the stream may be out of step`,
      );
    }
    if (length > MAX_PAYLOAD_BYTES) {
      return malformed('too-long', `the payload has ${length} bytes, and the most is ${MAX_PAYLOAD_BYTES}`);
    }
    if (!layout) {
      const [classId, id] = [frame.readUInt8(2), frame.readUInt8(3)];
      return malformed(
        'unknown-command',
        `${this.title} has no ${kind} with class ${hex(classId)} and id ${hex(id)}`,
      );
    }

    const params: Record<string, AnyParams[string]> = {};
    let offset = HEADER_BYTES;
    for (const field of layout.fields) {
      const start = offset + field.bytes;
      const end =
        field.form === 'array' && start <= frame.length
          ? start + frame.readUIntLE(offset, field.bytes)
          : start;
      if (end > frame.length) {
        return malformed(
          'incomplete',
          `the ${length}-byte payload of ${layout.name} ends before all of ${field.name}`,
        );
      }
      if (field.form === 'array') params[field.name] = frame.subarray(start, end);
      else if (field.form === 'fixed') params[field.name] = frame.subarray(offset, end);
      else if (field.form === 'address') params[field.name] = readAddress(frame, offset);
      else if (field.form === 'signed') params[field.name] = frame.readIntLE(offset, field.bytes);
      else params[field.name] = frame.readUIntLE(offset, field.bytes);
      offset = end;
    }
    return { kind, name: layout.name, params } as Extract<Message, { kind: Kind }>;
  }

  #layoutOf({ kind, name }: MessageType): Layout {
    const layout = this.#layouts[kind].named(name);
    if (layout) return layout;
    throw new TypeError(`${this.title} has no ${kind} named ${name}`);
  }
}
