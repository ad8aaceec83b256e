/** The parts of a definition, each with the path by which a problem in it is given a line. */
import type {
  CharacteristicDefinition,
  DatabaseDefinition,
  ServiceDefinition,
  ValueDefinition,
} from './definition.ts';

export type Path = readonly (string | number)[];

export interface Problem {
  readonly path: Path;
  readonly message: string;
}

/** A part of the definition, and where it stands. */
export type Located<Part> = readonly [part: Part, path: Path];

export function located<Part>(parts: readonly Part[] | undefined, ...path: Path): Located<Part>[] {
  return (parts ?? []).map((part, index) => [part, [...path, index]]);
}

export function servicesOf(database: DatabaseDefinition): Located<ServiceDefinition>[] {
  return located(database.services, 'services');
}

export function characteristicsOf(database: DatabaseDefinition): Located<CharacteristicDefinition>[] {
  return servicesOf(database).flatMap(([each, path]) =>
    located(each.characteristics, ...path, 'characteristics'),
  );
}

export function writtenDescriptorsOf(
  owner: CharacteristicDefinition,
  path: Path,
): Located<ValueDefinition>[] {
  const descriptors = located(owner.descriptors, ...path, 'descriptors');
  return owner.description ? [[owner.description, [...path, 'description']], ...descriptors] : descriptors;
}
