/** How BGAPI messages are declared, and the types that derive from a declaration. */

export const classIds = {
  dfu: 0x00,
  system: 0x01,
  le_gap: 0x03,
  le_connection: 0x08,
  gatt: 0x09,
  gatt_server: 0x0a,
  hardware: 0x0c,
  flash: 0x0d,
  test: 0x0e,
  sm: 0x0f,
  coex: 0x20,
  sync: 0x42,
  cte_transmitter: 0x44,
  cte_receiver: 0x45,
  user: 0xff,
} as const;

export type ClassName = keyof typeof classIds;

/** An `errorcode` is a uint16 that is printed by name. */
export type FieldType =
  'uint8' | 'int8' | 'uint16' | 'int16' | 'uint32' | 'int32' | 'errorcode' | 'bd_addr' | 'uint8array';

/** A payload's fields, in wire order. */
export type Fields = Readonly<Record<string, FieldType>>;

/** The values of those fields. */
export type Values<F extends Fields, Bytes = Buffer> = {
  readonly [Name in keyof F]: F[Name] extends 'uint8array'
    ? Bytes
    : F[Name] extends 'bd_addr'
      ? string
      : number;
};

export interface EventDeclaration<Class extends ClassName = ClassName, Params extends Fields = Fields> {
  readonly class: Class;
  readonly id: number;
  readonly params: Params;
}

export interface CommandDeclaration<
  Class extends ClassName = ClassName,
  Params extends Fields = Fields,
  Returns extends Fields | null = Fields | null,
> extends EventDeclaration<Class, Params> {
  /** Null for a command that gets no response. */
  readonly returns: Returns;
}

export function command<
  Class extends ClassName,
  const Params extends Fields,
  const Returns extends Fields | null,
>(
  className: Class,
  id: number,
  params: Params,
  returns: Returns,
): CommandDeclaration<Class, Params, Returns> {
  return { class: className, id, params, returns };
}

export function event<Class extends ClassName, const Params extends Fields>(
  className: Class,
  id: number,
  params: Params,
): EventDeclaration<Class, Params> {
  return { class: className, id, params };
}
