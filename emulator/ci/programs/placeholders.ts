/** How a program learns where its devices are: `{dut.pty}` in its arguments, and VGECKO_DUT_PTY in its environment. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { suggestion } from '../../../gatt-db/input/suggestion.ts';
import { rosterOf } from '../../config/roster.ts';
import type { WorldSpec } from '../../config/schema.ts';
import type { Endpoint } from '../../io/ports/endpoint.ts';
import type { CommandLine } from './program.ts';

/** `${port}` is left alone, since it belongs to a shell script. */
const PLACEHOLDER = /(?<!\$)\{(pty|port|control|[\p{L}\p{N}_-]+\.(?:pty|port|address))\}/gu;

type Placeholders = ReadonlyMap<string, string>;

/** Where a world can be reached. */
interface Endpoints {
  readonly devices: readonly Endpoint[];
  readonly peers: readonly Endpoint[];
  readonly control: string | undefined;
}

/** Stand-ins for the endpoints that a world will have, so that a command can be checked before anything is opened. */
export function plannedEndpoints(world: WorldSpec): Endpoints {
  const { devices, peers } = rosterOf(world);
  const planned = ({ name, spec }: (typeof devices | typeof peers)[number]): Endpoint => ({
    name,
    address: '',
    tcp: 'tcp' in spec && spec.tcp !== undefined ? 0 : undefined,
    link: 'pty' in spec && spec.pty ? '' : undefined,
  });
  return { devices: devices.map(planned), peers: peers.map(planned), control: world.control?.toString() };
}

/** `{pty}` and `{port}` are those of the device named `own`, or else of the first. */
export function placeholdersOf({ devices, peers, control }: Endpoints, own?: string): Placeholders {
  const portsOf = (prefix: string, { link, tcp }: Partial<Endpoint> = {}) =>
    [
      [`${prefix}pty`, link],
      [`${prefix}port`, tcp?.toString()],
    ] as const;
  const entries = [
    ...portsOf('', devices.find(({ name }) => name === own) ?? devices[0]),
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
