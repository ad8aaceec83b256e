/** Imports the files of the vendor's GATT Configurator. docs/databases.md lists what they may hold. */
import type { DatabaseDefinition } from '../definition.ts';
import { hasUuid } from '../implied.ts';
import { InputError } from '../input/input-error.ts';
import { databaseSchema } from '../schema.ts';
import { Uuids } from '../uuid.ts';
import type { Element } from './element.ts';
import { filesOf, isBtconf } from './files.ts';
import { gattElementOf } from './grammar.ts';
import { mergeChildren } from './merge.ts';
import { readXml } from './parse.ts';
import { Translation } from './translate.ts';

/**
 * Reads a gatt.xml, an .isc, a .btconf with its fragments, or a project's folder. `caching: false` is for the files of
 * generators that predate GATT caching, which look no different. Throws an InputError if anything is wrong.
 */
export function importDatabase(
  paths: readonly string[],
  options: { caching?: boolean } = {},
): DatabaseDefinition {
  const [main, ...fragments] = filesOf(paths);
  const gatt = gattElementOf(readXml(main));
  for (const fragment of fragments) mergeChildren(gatt, gattElementOf(readXml(fragment)));
  if (isBtconf(main) && gatt.boolean('generic_attribute_service')) dropGenericAttributeService(gatt);

  const translation = new Translation(gatt);
  const { definition } = translation;
  if (isBtconf(main)) definition.generator = '3.x';
  if (options.caching === false) definition.caching = false;
  const [issue] = databaseSchema.safeParse(definition).error?.issues ?? [];
  if (issue) throw new InputError(issue.message, translation.placeOf(issue.path));
  return definition;
}

/** The 3.x generator puts its own Generic Attribute service in the place of one that is written out. */
function dropGenericAttributeService({ children }: Element): void {
  const index = children.findIndex((each) =>
    hasUuid({ uuid: each.string('uuid') ?? '' }, Uuids.genericAttribute),
  );
  if (index >= 0) children.splice(index, 1);
}
