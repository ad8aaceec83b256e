/** Turns a script and its imports into one CommonJS module, and keeps the way back to their lines. */
import { createRequire, SourceMap, type SourceMapPayload } from 'node:module';
import { dirname, resolve } from 'node:path';
import type * as Esbuild from 'esbuild';
import { InputError, type Place } from '../../../gatt-db/input/input-error.ts';
import { readTextFile } from '../../../gatt-db/input/text-file.ts';
import { LIMITS } from '../../config/limits.ts';

export const OWN_PACKAGE = 'virtual-gecko';

/** A line of the source. Its file is relative to the script's folder. */
export interface Origin {
  readonly file: string;
  readonly line: number;
}

export interface Compiled {
  readonly code: string;
  /** The source of a place in `code`, both counted from 1. */
  origin(line: number, column: number): Origin | undefined;
}

export function compile(file: string): Compiled {
  // This says what is wrong with a file that is missing or no text.
  readTextFile(file, LIMITS.fileBytes);
  const [map = '', code = ''] = bundle(file).map(({ text }) => text);
  const sourceMap = new SourceMap(JSON.parse(map) as SourceMapPayload);
  return {
    code,
    origin(line, column) {
      const entry = sourceMap.findEntry(line - 1, column - 1);
      return 'originalSource' in entry
        ? { file: entry.originalSource, line: entry.originalLine + 1 }
        : undefined;
    },
  };
}

/** A place that is relative to the script's folder, as the user can open it. */
export function besideScript(file: string, place: Origin | null | undefined): Place {
  return place ? { file: resolve(dirname(file), place.file), line: place.line } : { file };
}

/** Gives the source map and the code. */
function bundle(file: string): Esbuild.OutputFile[] {
  // Loaded here, so that a world with no script does not wait for it.
  const esbuild = createRequire(import.meta.url)('esbuild') as typeof Esbuild;
  try {
    return esbuild.buildSync({
      entryPoints: [file],
      absWorkingDir: dirname(file),
      outfile: 'compiled.cjs',
      write: false,
      bundle: true,
      external: [OWN_PACKAGE],
      platform: 'node',
      format: 'cjs',
      target: 'node20',
      // These become uses of Promise, which the chip refuses in words.
      supported: { 'async-await': false, 'dynamic-import': false },
      banner: { js: "'use strict';" },
      sourcemap: 'external',
      sourcesContent: false,
      logLevel: 'silent',
    }).outputFiles;
  } catch (error) {
    const [first] = (error as Partial<Esbuild.BuildFailure>).errors ?? [];
    throw first ? new InputError(first.text, besideScript(file, first.location)) : error;
  }
}
