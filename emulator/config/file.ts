/** Reads a world file. JSON is YAML too, so one parser serves both and gives line numbers. */
import { dirname } from 'node:path';
import { isMap, isNode, isScalar, LineCounter, parseDocument, visit, type Document } from 'yaml';
import { InputError } from '../../gatt-db/input/input-error.ts';
import { readTextFile } from '../../gatt-db/input/text-file.ts';
import { LIMITS } from './limits.ts';
import { findProblems, problemError, type Problem } from './problems.ts';
import type { WorldSpec } from './schema.ts';
import { changeProblems } from './value-changes.ts';
import { worldSchema } from './world-schema.ts';

/** Where a path begins in the text: at its key if it has one, or else at the nearest part that exists. */
function offsetOf(document: Document, path: readonly PropertyKey[]): number {
  if (path.length === 0) return document.contents?.range?.[0] ?? 0;
  const parentPath = path.slice(0, -1);
  const parent = document.getIn(parentPath, true);
  const pair =
    isMap(parent) && parent.items.find(({ key }) => isScalar(key) && String(key.value) === path.at(-1));
  const node = pair ? pair.key : document.getIn(path, true);
  return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(document, parentPath);
}

/** A list with every line commented out is an empty one. */
function dropEmptyLists(document: Document): void {
  for (const key of ['peers', 'faults', 'expect']) {
    if (isMap(document.contents) && document.get(key) === undefined) document.delete(key);
  }
}

/** YAML takes `001122334455` and `020106` for numbers. Where a number will not do, use what was written. */
function numbersAsWritten(document: Document, paths: readonly (readonly PropertyKey[])[]): boolean {
  let changed = false;
  for (const path of paths) {
    const node = document.getIn(path, true);
    if (!isScalar(node) || typeof node.value !== 'number' || node.source === undefined) continue;
    node.value = node.source;
    changed = true;
  }
  return changed;
}

/** As a number, 8.0 would be 8, which means the newest 8.x. */
function versionsAsWritten(document: Document): void {
  visit(document, {
    Pair(_, { key, value }) {
      if (isScalar(key) && key.value === 'api' && isScalar(value) && typeof value.value === 'number')
        value.value = value.source;
    },
  });
}

function contentsOf(document: Document, file: string): unknown {
  try {
    return document.toJS();
  } catch (error) {
    throw new InputError((error as Error).message, { file });
  }
}

/** The paths in it are still relative to the file. What `tryOut` finds in a valid world is given its line too. */
export function readWorldFile(file: string, tryOut?: (world: WorldSpec) => Problem[]): WorldSpec {
  const lineCounter = new LineCounter();
  const text = readTextFile(file, LIMITS.fileBytes).replace(/\r(?!\n)/g, '\n');
  const document = parseDocument(text, {
    lineCounter,
    schema: 'core',
    merge: true,
    prettyErrors: false,
    logLevel: 'error',
  });
  const [syntaxError] = document.errors;
  if (syntaxError) {
    const { code, message, pos } = syntaxError;
    const problem =
      code === 'MULTIPLE_DOCS' ? 'a second document begins here; a file holds one world' : message;
    throw new InputError(problem, { file, line: lineCounter.linePos(pos[0]).line });
  }
  // More likely a failed copy than a wish for the default world, in which a run would check nothing.
  if (!document.contents) throw new InputError('the file is empty; the smallest world is {}', { file });
  dropEmptyLists(document);
  versionsAsWritten(document);

  let contents = contentsOf(document, file);
  let problems = findProblems(worldSchema, contents);
  if (
    numbersAsWritten(
      document,
      problems.map(({ path }) => path),
    )
  ) {
    const asNumbers = problems;
    contents = contentsOf(document, file);
    // A number that is wrong as text too is best described as the number that it is.
    problems = findProblems(worldSchema, contents).map(
      (problem) => asNumbers.find(({ path }) => path.join() === problem.path.join()) ?? problem,
    );
  }
  const world = contents as WorldSpec;
  if (problems.length === 0) problems = changeProblems(world, dirname(file));
  if (problems.length === 0 && tryOut) problems = tryOut(world);
  if (problems.length === 0) return world;
  throw problemError(problems, (path) => `${file}:${lineCounter.linePos(offsetOf(document, path)).line}: `);
}
