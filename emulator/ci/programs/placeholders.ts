/** How a program learns where its devices are: `{dut.pty}` in its arguments, and VGECKO_DUT_PTY in its environment. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { suggestion } from '../../../gatt-db/input/suggestion.ts';
import { rosterOf } from '../../config/roster.ts';
import type { WorldSpec } from '../../config/schema.ts';
import type { Endpoint } from '../../io/ports/endpoint.ts';
import type { CommandLine } from './program.ts';

/** `${port}` is left alone, since it belongs to a shell script. */
const PLACEHOLDER = /(?<!\$)\{(pty|port|reset|control|[\p{L}\p{N}_-]+\.(?:pty|port|reset|address))\}/gu;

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
    resetPin: 'resetPin' in spec && spec.resetPin ? '' : undefined,
    link: 'pty' in spec && spec.pty ? '' : undefined,
  });
  return { devices: devices.map(planned), peers: peers.map(planned), control: world.control?.toString() };
}

/** `{pty}` and `{port}` are those of the device named `own`, or else of the first. */
export function placeholdersOf({ devices, peers, control }: Endpoints, own?: string): Placeholders {
  const portsOf = (prefix: string, { link, tcp, resetPin }: Partial<Endpoint> = {}) =>
    [
      [`${prefix}pty`, link],
      [`${prefix}port`, tcp?.toString()],
      [`${prefix}reset`, resetPin],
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
      // In a world with no reset pin, the word may be the program's own.
      if (name === 'reset') return written;
      throw new InputError(`this world has no ${written}${suggestion(name, [...placeholders.keys()])}`);
    });
  return [fill(file), ...args.map(fill)];
}

/** The way back, for a run's own paths and ports, so that the same failure reads the same in every run. */
export function withPlaceholders(text: string, { devices }: Endpoints): string {
  for (const { name, link, resetPin, tcp } of devices) {
    if (link !== undefined) text = text.replaceAll(link, `{${name}.pty}`);
    if (resetPin !== undefined) text = text.replaceAll(resetPin, `{${name}.reset}`);
    if (tcp !== undefined) text = text.replace(new RegExp(`(?<![\\w.])${tcp}\\b`, 'g'), `{${name}.port}`);
  }
  return text;
}

/** Addresses are left out: a crowd's would not fit in an environment. */
export function variablesOf(placeholders: Placeholders): Record<string, string> {
  return Object.fromEntries(
    [...placeholders]
      .filter(([name]) => !name.endsWith('.address'))
      .map(([name, value]) => [`VGECKO_${name.toUpperCase().replace(/[.-]/g, '_')}`, value]),
  );
}
