/** What can be wrong with a definition whose every part is well formed. */
import type {
  CharacteristicDefinition,
  DatabaseDefinition,
  ServiceDefinition,
  ValueDefinition,
} from './definition.ts';
import { DESCRIPTOR_PROPERTIES, hasUuid, impliedServices, propertiesOf, uuidOf } from './implied.ts';
import { quoted } from './input/input-error.ts';
import { Limits } from './limits.ts';
import {
  characteristicsOf,
  located,
  servicesOf,
  writtenDescriptorsOf,
  type Located,
  type Path,
  type Problem,
} from './located.ts';
import { sizeProblemOf } from './size-problem.ts';
import { isDeclarationType, Uuids } from './uuid.ts';
import { writtenBytes } from './value.ts';

type Problems = Iterable<Problem>;

export function* problemsOf(database: DatabaseDefinition): Problems {
  // The other checks search the definition, so they wait until its size is known to be small.
  const sizeProblem = sizeProblemOf(database);
  if (sizeProblem) {
    yield sizeProblem;
    return;
  }
  yield* nameProblems(database);
  for (const [service, path] of servicesOf(database)) {
    yield* includeProblems(service, path, database);
    yield* capabilityProblems(service, path, database);
  }
  for (const [characteristic, path] of characteristicsOf(database)) {
    yield* characteristicProblems(characteristic, path, database);
  }
}

/** Capabilities and values each have names of their own. Services can share an id, since 2.x headers name none. */
function* nameProblems(database: DatabaseDefinition): Problems {
  const implied = impliedServices(database).flatMap(({ characteristics = [] }) => characteristics);
  const values = characteristicsOf(database).flatMap((each) => [each, ...writtenDescriptorsOf(...each)]);
  yield* repeats('name', located(database.capabilities, 'capabilities'));
  yield* repeats('id', [...located(implied), ...values]);
  for (const [{ id = '' }, path] of values) {
    if (database.prefix === '' && /^\d/.test(id)) {
      yield {
        path: [...path, 'id'],
        message: `the id ${quoted(id)} begins with a digit, so it needs a prefix`,
      };
    }
  }
}

function* repeats(key: 'id' | 'name', parts: readonly Located<{ id?: string; name?: string }>[]): Problems {
  const seen = new Set<string>();
  for (const [{ [key]: name }, path] of parts) {
    if (name === undefined) continue;
    if (seen.has(name)) {
      yield { path: [...path, key], message: `the ${key} ${quoted(name)} is already in use; choose another` };
    }
    seen.add(name);
  }
}

function* includeProblems(
  service: ServiceDefinition,
  path: Path,
  { services }: DatabaseDefinition,
): Problems {
  const ids = [...new Set(services.flatMap(({ id }) => id ?? []))];
  for (const [id, at] of located(service.includes, ...path, 'includes')) {
    if (!ids.includes(id)) {
      yield { path: at, message: `no service has the id ${quoted(id)}; ${choices(ids)}` };
    } else if (service.id !== undefined && includedFrom(id, services).has(service)) {
      // Core Vol 3, Part G, 3.2.
      yield { path: at, message: `including ${quoted(id)} makes ${quoted(service.id)} include itself` };
    }
  }
}

/** The service with an id, and all that it includes, however indirectly. */
function includedFrom(
  first: string,
  services: readonly ServiceDefinition[],
): Set<ServiceDefinition | undefined> {
  const named = (id: string): ServiceDefinition | undefined => services.find((each) => each.id === id);
  const reached = new Set([named(first)]);
  for (const service of reached) {
    for (const id of service?.includes ?? []) reached.add(named(id));
  }
  return reached;
}

function* capabilityProblems(service: ServiceDefinition, path: Path, database: DatabaseDefinition): Problems {
  const declared = (database.capabilities ?? []).map(({ name }) => name);
  const offered = new Set(service.capabilities?.length ? service.capabilities : declared);
  const users: Located<{ capabilities?: string[] }>[] = [
    [service, path],
    ...located(service.characteristics, ...path, 'characteristics'),
  ];
  for (const [user, userPath] of users) {
    for (const [name, at] of located(user.capabilities, ...userPath, 'capabilities')) {
      if (!declared.includes(name)) {
        yield { path: at, message: `the capability ${quoted(name)} is not declared; ${choices(declared)}` };
      } else if (!offered.has(name)) {
        yield { path: at, message: `the capability ${quoted(name)} must be one of its service's too` };
      }
    }
  }
}

function* characteristicProblems(
  owner: CharacteristicDefinition,
  path: Path,
  database: DatabaseDefinition,
): Problems {
  yield* valueProblems(owner, path, database);
  for (const [descriptor, at] of writtenDescriptorsOf(owner, path)) {
    yield* valueProblems(descriptor, at, database);
    const misplaced = propertiesOf(descriptor).find((name) => !DESCRIPTOR_PROPERTIES.includes(name));
    if (misplaced) {
      yield {
        path: [...at, 'properties'],
        message: `a descriptor is only read or written, so drop ${misplaced}`,
      };
    }
  }
  const descriptors = located(owner.descriptors, ...path, 'descriptors');
  for (const [typed, at] of [[owner, path] as const, ...descriptors]) {
    if (isDeclarationType(uuidOf(typed))) {
      yield { path: [...at, 'uuid'], message: `the UUID ${quoted(typed.uuid)} is reserved for declarations` };
    }
  }
  for (const [, at] of descriptors.filter(([each]) => hasUuid(each, Uuids.clientConfiguration)).slice(1)) {
    yield { path: at, message: 'a characteristic has at most one client configuration descriptor (2902)' };
  }
  if (owner.aggregate) yield* aggregateProblems(owner.aggregate, [...path, 'aggregate'], database);
}

function* aggregateProblems(
  aggregate: readonly string[],
  path: Path,
  database: DatabaseDefinition,
): Problems {
  const most = Math.floor(Limits.valueBytes / 2);
  if (aggregate.length > most) {
    yield { path, message: `an aggregate lists at most ${most} descriptors` };
    return;
  }
  const formats = characteristicsOf(database)
    .flatMap(([{ descriptors = [] }]) => descriptors)
    .filter((each) => hasUuid(each, Uuids.presentationFormat))
    .flatMap(({ id }) => id ?? []);
  for (const [id, at] of located(aggregate, ...path)) {
    if (!formats.includes(id)) {
      yield {
        path: at,
        message: `no presentation format (2904) has the id ${quoted(id)}; ${choices(formats)}`,
      };
    }
  }
}

function* valueProblems(value: ValueDefinition, path: Path, { generator }: DatabaseDefinition): Problems {
  const [source, second] = (['text', 'hex', 'user'] as const).filter(
    (key) => (value[key] ?? false) !== false,
  );
  if (source && second)
    yield { path: [...path, second], message: `give ${source} or ${second}, but not both` };

  const writtenLength = writtenBytes(value).length;
  const length = value.length ?? writtenLength;
  const held = generator === '3.x' ? Limits.userValueBytes : Limits.valueBytes;
  const limit = value.user ? Limits.userValueBytes : held;
  const at = [...path, value.length === undefined && source ? source : 'length'];
  if (length > limit) {
    const limits = `the stack holds at most ${held}, and a user value ${Limits.userValueBytes}`;
    yield { path: at, message: `a value of ${length} bytes is too long: ${limits}` };
  } else if (writtenLength > length) {
    yield { path: at, message: `the value has ${writtenLength} bytes, more than its length of ${length}` };
  }
}

function choices(names: readonly string[]): string {
  return names.length === 0 ? 'there are none' : `choose from ${names.map(quoted).join(', ')}`;
}
