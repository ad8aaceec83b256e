/** How a dialect declares its messages, and the types that derive from a declaration. */

type NumberType = 'uint8' | 'int8' | 'uint16' | 'int16' | 'uint32' | 'int32' | 'errorcode';

/** An `errorcode` is a uint16 that is printed by name. An array has its length first, and `bytesN` has none. */
export type FieldType = NumberType | 'bd_addr' | 'uint8array' | 'uint16array' | `bytes${2 | 3 | 5 | 10 | 16}`;

/** A payload's fields, in wire order. */
export type Fields = Readonly<Record<string, FieldType>>;

/** The values of those fields. */
export type Values<F extends Fields, Bytes = Buffer> = {
  readonly [Name in keyof F]: F[Name] extends NumberType
    ? number
    : F[Name] extends 'bd_addr'
      ? string
      : Bytes;
};

/** A run of releases, both ends included. An end that is left out is open. */
export interface Span {
  readonly since?: string;
  readonly until?: string;
}

/** The releases that have a message, and how it differs in some of them. */
export interface History extends Span {
  readonly absent?: Span;
  readonly variants?: readonly (Span & {
    readonly id?: number;
    readonly params?: Fields;
    readonly returns?: Fields;
  })[];
}

export interface EventDeclaration<
  Class extends string = string,
  Params extends Fields = Fields,
  Changes extends History = History,
> {
  readonly class: Class;
  readonly id: number;
  readonly params: Params;
  readonly history: Changes | undefined;
}

export interface CommandDeclaration<
  Class extends string = string,
  Params extends Fields = Fields,
  Returns extends Fields | null = Fields | null,
> extends EventDeclaration<Class, Params> {
  /** Null for a command that gets no response. */
  readonly returns: Returns;
}

export function command<
  Class extends string,
  const Params extends Fields,
  const Returns extends Fields | null,
>(
  className: Class,
  id: number,
  params: Params,
  returns: Returns,
  history?: History,
): CommandDeclaration<Class, Params, Returns> {
  return { class: className, id, params, returns, history };
}

export function event<
  Class extends string,
  const Params extends Fields,
  const Changes extends History = Span,
>(className: Class, id: number, params: Params, history?: Changes): EventDeclaration<Class, Params, Changes> {
  return { class: className, id, params, history };
}

/** All the messages of a dialect, by name. */
export interface Api {
  readonly commands: Readonly<Record<string, CommandDeclaration>>;
  readonly events: Readonly<Record<string, EventDeclaration>>;
}

export type CommandIn<A extends Api> = keyof A['commands'] & string;
export type EventIn<A extends Api> = keyof A['events'] & string;

export type CommandOfClass<A extends Api, Class extends string> = {
  [Name in CommandIn<A>]: A['commands'][Name]['class'] extends Class ? Name : never;
}[CommandIn<A>];

export type CommandValues<A extends Api, Name extends CommandIn<A>, Bytes = Buffer> = Values<
  A['commands'][Name]['params'],
  Bytes
>;

/** The fields that an event has in some releases only. */
type VariantValues<Variants, Bytes> = Variants extends readonly [infer First, ...infer Rest]
  ? (First extends { params: infer Params extends Fields } ? Partial<Values<Params, Bytes>> : unknown) &
      VariantValues<Rest, Bytes>
  : unknown;

export type EventValues<A extends Api, Name extends EventIn<A>, Bytes = Buffer> = Values<
  A['events'][Name]['params'],
  Bytes
> &
  (NonNullable<A['events'][Name]['history']> extends { variants: infer Variants }
    ? VariantValues<Variants, Bytes>
    : unknown);

/** Undefined for a command that gets no response. */
export type ResponseValues<
  A extends Api,
  Name extends CommandIn<A>,
> = A['commands'][Name]['returns'] extends Fields ? Values<A['commands'][Name]['returns']> : undefined;
