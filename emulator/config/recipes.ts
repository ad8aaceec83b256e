/** The ready-made worlds that ship in the package, by name. */
import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { InputError, quoted } from '../../gatt-db/input/input-error.ts';
import { suggestion } from '../../gatt-db/input/suggestion.ts';
import { isAtLeast } from '../../stack/bgapi/versions.ts';
import { dialectOf } from '../../stack/dialects.ts';

const RECIPE_NAME = /^(?:recipes\/)?([a-z0-9-]+)$/;

/** A file or folder of the installed package, wherever that is. */
export function packagePath(...parts: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve('virtual-gecko/package.json')), ...parts);
}

/** The file that a user means: their own if there is one, and otherwise the recipe of that name. */
export function worldFileOf(word: string, api: string | undefined): string {
  const name = RECIPE_NAME.exec(word)?.[1];
  if (name === undefined || existsSync(word)) return word;
  const folder = packagePath('fixtures', 'recipes');
  const names = readdirSync(folder)
    .filter((file) => file.endsWith('.yaml'))
    .map((file) => basename(file, '.yaml'));
  if (!names.includes(name))
    throw new InputError(`${quoted(word)} is neither a file nor a recipe${suggestion(name, names)}`);
  const variant = join(folder, 'sl-bt', `${name}.yaml`);
  return dialectOf(api).family === 'sl_bt' && existsSync(variant) ? variant : join(folder, `${name}.yaml`);
}

/** The sl_bt recipes are written for 4.0 and later. In 3.3, scan reports are all that has another name. */
export function recipeFor(api: string | undefined, text: string): string {
  const { family, release } = dialectOf(api);
  return family === 'sl_bt' && !isAtLeast(release, '4.0')
    ? text.replaceAll('scanner_legacy_advertisement_report', 'scanner_scan_report')
    : text;
}
