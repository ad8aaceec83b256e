/** How a program learns where its devices are: `{dut.pty}` in its arguments, and VGECKO_DUT_PTY in its environment. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { suggestion } from '../../../gatt-db/input/suggestion.ts';
import type { Endpoint } from '../../io/ports/endpoint.ts';
import type { Session } from '../../io/session.ts';
import type { CommandLine } from './program.ts';

/** `${port}` is left alone, since it belongs to a shell script. */
const PLACEHOLDER = /(?<!\$)\{(pty|port|control|[\p{L}\p{N}_-]+\.(?:pty|port|address))\}/gu;

type Placeholders = ReadonlyMap<string, string>;

export function placeholdersOf({ devices, peers, control }: Session): Placeholders {
  const portsOf = (prefix: string, { link, tcp }: Partial<Endpoint> = {}) =>
    [
      [`${prefix}pty`, link],
      [`${prefix}port`, tcp?.toString()],
    ] as const;
  const entries = [
    ...portsOf('', devices[0]),
    ['control', control] as const,
    ...[...devices, ...peers].flatMap((node) => [
      ...portsOf(`${node.name}.`, node),
      [`${node.name}.address`, node.address] as const,
    ]),
  ];
  return new Map(entries.flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])));
}

export function fillIn([file, ...args]: CommandLine, placeholders: Placeholders): CommandLine {
  const fill = (word: string): string =>
    word.replace(PLACEHOLDER, (written, name: string) => {
      const value = placeholders.get(name);
      if (value !== undefined) return value;
      throw new InputError(`this world has no ${written}${suggestion(name, [...placeholders.keys()])}`);
    });
  return [fill(file), ...args.map(fill)];
}

/** Addresses are left out: a crowd's would not fit in an environment. */
export function variablesOf(placeholders: Placeholders): Record<string, string> {
  return Object.fromEntries(
    [...placeholders]
      .filter(([name]) => !name.endsWith('.address'))
      .map(([name, value]) => [`VGECKO_${name.toUpperCase().replace(/[.-]/g, '_')}`, value]),
  );
}
