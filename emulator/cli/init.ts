/** `vgecko init`: copies a starter from fixtures/starters, and fills in each `__NAME__` for the chosen API. */
import {
  closeSync,
  existsSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { InputError, printable } from '../../gatt-db/input/input-error.ts';
import { explainingFailure } from '../../gatt-db/input/text-file.ts';
import { hex } from '../../radio/base/bytes.ts';
import type { Dialect } from '../../stack/bgapi/dialect.ts';
import { HEADER_BYTES } from '../../stack/bgapi/frame.ts';
import { FIELD_BYTES } from '../../stack/bgapi/params.ts';
import { DEFAULT_API, dialectOf } from '../../stack/dialects.ts';
import { packagePath } from '../config/recipes.ts';
import { shellWord } from '../io/shell-word.ts';

export type Starter = 'pytest' | 'vitest' | 'c';

const TEST_COMMANDS: Readonly<Record<Starter, string>> = {
  pytest: 'pytest',
  vitest: 'npx vitest run',
  c: 'sh test.sh',
};

/** Looks in the node_modules of a folder and of those above it, as Node does. */
function findInstalled(folder: string, name: string): string | undefined {
  const path = join(folder, 'node_modules', name);
  if (existsSync(path)) return path;
  return dirname(folder) === folder ? undefined : findInstalled(dirname(folder), name);
}

/** The project's own copy of this command is named by a path that holds in every clone of the project. */
function commandPath(folder: string): string {
  const installed = findInstalled(folder, '.bin/vgecko');
  return installed ? `./${relative(folder, installed)}` : packagePath('dist', 'vgecko.cjs');
}

/** All that the starters' hosts need and that differs from one API to another. */
function apiValues({ messages, roles }: Dialect): Record<string, string | number> {
  const [connect = ''] = roles.connects;
  const write = { kind: 'command', name: 'gatt_write_characteristic_value' } as const;
  return {
    RESET: roles.reset.name,
    RESET_ID: hex(messages.idOf(roles.reset), 4),
    RESET_PAYLOAD_BYTES: messages.encode(roles.reset).length - HEADER_BYTES,
    CONNECT: connect,
    CONNECT_ID: hex(messages.idOf({ kind: 'command', name: connect }), 4),
    OPENED: roles.linkOpened,
    OPENED_ID: hex(messages.idOf({ kind: 'event', name: roles.linkOpened }), 4),
    WRITE_ID: hex(messages.idOf(write), 4),
    VALUE_LENGTH_BYTES: FIELD_BYTES[messages.fieldsOf(write).value ?? 'uint8array'],
  };
}

/** The text of each file, by its name. */
function starterFiles(starter: Starter, folder: string, api: string): Map<string, string> {
  const command = commandPath(folder);
  const values: Record<string, string | number> = {
    ...apiValues(dialectOf(api)),
    API: api,
    VGECKO_STRING: JSON.stringify(command),
    VGECKO_WORD: shellWord(command),
  };
  const fillIn = (text: string): string =>
    text.replace(/__([A-Z][A-Z_]*)__/g, (whole, name: string) => String(values[name] ?? whole));
  const own = packagePath('fixtures', 'starters', starter);
  const templates = [
    join(own, '..', 'world.yaml'),
    ...readdirSync(own, { withFileTypes: true }).flatMap((each) =>
      each.isFile() ? join(own, each.name) : [],
    ),
  ];
  return new Map(templates.map((path) => [basename(path), fillIn(readFileSync(path, 'utf8'))]));
}

function writeAllOrNothing(folder: string, files: ReadonlyMap<string, string>): void {
  const created: string[] = [];
  try {
    const newFolder = mkdirSync(folder, { recursive: true });
    if (newFolder !== undefined) created.push(newFolder);
    for (const [name, text] of files) {
      const path = join(folder, name);
      const descriptor = openSync(path, 'wx');
      created.push(path);
      writeFileSync(descriptor, text);
      closeSync(descriptor);
    }
  } catch (error) {
    for (const path of created) rmSync(path, { recursive: true, force: true });
    throw error;
  }
}

export function init(named: Starter | undefined, folder: string, api: string = DEFAULT_API): void {
  const absolute = resolve(folder);
  const starter = named ?? (findInstalled(absolute, 'vitest') ? 'vitest' : 'pytest');
  const files = starterFiles(starter, absolute, api);
  const names = [...files.keys()];
  explainingFailure(
    folder,
    () => {
      // lstat also sees a link that leads nowhere.
      const taken = names.filter((name) => lstatSync(join(folder, name), { throwIfNoEntry: false }));
      if (taken.length > 0) {
        throw new InputError(
          `nothing was written, as that would overwrite ${taken.map((name) => join(folder, name)).join(', ')}; name another folder, as in: vgecko init ${starter} ${shellWord(join(folder, 'starter'))}`,
        );
      }
      writeAllOrNothing(folder, files);
    },
    'written',
  );

  const needed = starter === 'vitest' ? ['virtual-gecko', 'vitest'] : [];
  const missing = needed.filter((name) => !findInstalled(absolute, name));
  const enter = absolute === process.cwd() ? '' : `cd ${shellWord(folder)} && `;
  const lines = [
    `Wrote the ${starter} starter for ${dialectOf(api).messages.title}: ${names.join(', ')}`,
    ...(missing.length > 0
      ? [`It needs these among the project's dev dependencies: ${missing.join(', ')}`]
      : []),
    `Run its tests with: ${enter}${TEST_COMMANDS[starter]}`,
  ];
  console.log(lines.map(printable).join('\n'));
}
