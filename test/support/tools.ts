import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';

/**
 * The path of the first of these programs that is on PATH. Without one it is undefined, so that a test can skip
 * visibly, except under .ci/run, where nothing may be skipped.
 */
export function findTool(...names: string[]) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found = names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
  if (!found && process.env.VGECKO_REQUIRE_TOOLS) throw new Error(`${names.join(' or ')} is not installed`);
  return found;
}
