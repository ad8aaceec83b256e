/** Reads a world file. JSON is YAML too, so one parser serves both and gives line numbers. */
import { dirname } from 'node:path';
import { InputError } from '../../gatt-db/input/input-error.ts';
import { readTextFile } from '../../gatt-db/input/text-file.ts';
import { LIMITS } from './limits.ts';
import { findProblems, problemError, type Problem } from './problems.ts';
import { recipeFor, worldFileOf } from './recipes.ts';
import { withAbsolutePaths, withInlineDatabases } from './resolve.ts';
import { DEFAULT_DEVICE } from './roster.ts';
import { deviceSchema, type WorldSpec } from './schema.ts';
import { tableOf } from './table.ts';
import { readChange } from './value-changes.ts';
import { worldSchema } from './world-schema.ts';
import { YamlFile, type Path } from './yaml-file.ts';

interface ReadOptions {
  /** That of the first device, whatever the file says. Its faults and expectations are read in that dialect. */
  readonly api?: string | undefined;
  /** What this finds in a valid world is given its line too. */
  readonly tryOut?: (world: WorldSpec) => Problem[];
}

/** The other files that users have at hand, by how they or their lines begin. */
const OTHER_FILES: readonly [start: RegExp, what: string][] = [
  [/^\s*\{\s*"format"\s*:\s*"vgecko-trace"/, 'a trace; vgecko show and vgecko replay take it'],
  [/^\s*<[?!a-z]|^#ISD/i, 'a GATT database; give it with --gatt, or under "gatt" in a world'],
  [/^#include [<"]/m, 'C source; for a GATT database, give --gatt the file that this was made from'],
];

const RESULT_KEYS = new Set<PropertyKey>(['result', 'reason', 'status']);

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Some numbers are valid as such, and yet mean something else: `8.0` is not the version 8, nor `0181` the result 181. All of a host's arguments are text. */
function keepSpellings(yaml: YamlFile, value: unknown, path: Path): void {
  const key = path.at(-1) ?? '';
  if (key === 'api') yaml.keepAsWritten(path);
  else if (RESULT_KEYS.has(key)) yaml.keepAsWritten(path, (digits) => /^(0[\de]{2,}|\d+e\d)$/i.test(digits));
  else if (path.length === 4 && path[2] === 'host') yaml.keepAsWritten(path);
  else if (Array.isArray(value)) value.forEach((item, index) => keepSpellings(yaml, item, [...path, index]));
  else if (isRecord(value)) for (const name in value) keepSpellings(yaml, value[name], [...path, name]);
}

function tidy(world: Record<string, unknown>, api: string | undefined): void {
  for (const [key, value] of Object.entries(world)) {
    // A list with every line commented out is an empty one, and an x- key only holds anchors.
    const isEmptyList = value === null && ['peers', 'faults', 'expect', 'allow'].includes(key);
    if (isEmptyList || key.startsWith('x-')) Reflect.deleteProperty(world, key);
  }
  if (api === undefined) return;
  const devices = (world.devices ??= [{ ...DEFAULT_DEVICE }]);
  if (Array.isArray(devices) && isRecord(devices[0])) devices[0].api = api;
}

/** YAML takes `001122334455` and `020106` for numbers. Where a number will not do, what was written is tried. */
function schemaProblems(yaml: YamlFile, earlier = new Map<string, Problem>()): Problem[] {
  const problems = findProblems(worldSchema, yaml.contents);
  const retried = problems.flatMap(({ path, message }) => {
    const digits = yaml.keepAsWritten(path, (spelling) => !Number.isNaN(Number(spelling)));
    // The message begins with the number, which is clearer as it was written.
    return digits === undefined ? [] : { path, message: message.replace(/^-?\d\S*/, digits) };
  });
  // A number that is wrong as text too is best described as the number that it is.
  if (retried.length === 0) return problems.map((problem) => earlier.get(problem.path.join()) ?? problem);
  for (const problem of retried) earlier.set(problem.path.join(), problem);
  return schemaProblems(yaml, earlier);
}

/** A flag such as `--api` needs no device, so its key is easily put at the top. */
function withDeviceKeyHint(problem: Problem): Problem {
  const [key = '', inner] = problem.path;
  if (inner !== undefined || !Object.hasOwn(deviceSchema.shape, key)) return problem;
  return { ...problem, message: `no such key here; it belongs to an entry of "devices"` };
}

/** The changes that do not suit their databases, found while the lines of the world file are still at hand. */
function changeProblems(world: WorldSpec, folder: string): Problem[] {
  if (!world.peers?.some((peer) => 'changes' in peer)) return [];
  const { peers = [] } = withInlineDatabases(withAbsolutePaths({ peers: world.peers }, folder));
  return peers.flatMap((peer, peerIndex) => {
    if (peer.kind !== 'peripheral') return [];
    const table = tableOf(peer.gatt);
    return (peer.changes ?? []).flatMap((spec, index) => {
      const message = readChange(spec, table);
      return typeof message === 'string' ? [{ path: ['peers', peerIndex, 'changes', index], message }] : [];
    });
  });
}

/** The paths in it are still relative to the file. */
export function readWorldFile(fileOrRecipe: string, { api, tryOut }: ReadOptions = {}): WorldSpec {
  const file = worldFileOf(fileOrRecipe, api);
  const text = readTextFile(file, LIMITS.fileBytes).replace(/\r(?!\n)/g, '\n');
  const other = OTHER_FILES.find(([start]) => start.test(text));
  if (other) throw new InputError(`this is no world file, but ${other[1]}`, { file });
  const yaml = new YamlFile(file, file === fileOrRecipe ? text : recipeFor(api, text));
  // More likely a failed copy than a wish for the default world, in which a run would check nothing.
  if (yaml.contents === undefined)
    throw new InputError('the file is empty; the smallest world is {}', { file });
  if (isRecord(yaml.contents)) tidy(yaml.contents, api);
  keepSpellings(yaml, yaml.contents, []);

  const world = yaml.contents as WorldSpec;
  let problems = schemaProblems(yaml).map(withDeviceKeyHint);
  if (problems.length === 0) problems = changeProblems(world, dirname(file));
  if (problems.length === 0 && tryOut) problems = tryOut(world);
  if (problems.length === 0) return world;
  throw problemError(problems, (path) => `${file}:${yaml.lineOf(path)}: `);
}
