import type { CommandName, EventName } from '../../stack/bgapi/messages.ts';

/** A kind of message, without its field values. */
export type Subject =
  | { readonly kind: 'command'; readonly name: CommandName }
  | { readonly kind: 'response'; readonly name: CommandName }
  | { readonly kind: 'event'; readonly name: EventName };

interface NamesMessages {
  readonly command?: CommandName | undefined;
  readonly response?: CommandName | undefined;
  readonly event?: EventName | undefined;
}

/** The messages that an entry of a world file names. A valid expectation names exactly one. */
export function subjectsOf({ command, response, event }: NamesMessages): Subject[] {
  const subjects: Subject[] = [];
  if (command) subjects.push({ kind: 'command', name: command });
  if (response) subjects.push({ kind: 'response', name: response });
  if (event) subjects.push({ kind: 'event', name: event });
  return subjects;
}
