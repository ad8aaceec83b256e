/** The reports that `run` and `explore` write. Each is reserved at once, and keeps what it had if nothing is run. */
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../gatt-db/input/input-error.ts';
import { junitXml, type Suite } from '../ci/run/junit.ts';
import { commandLines } from '../ci/run/report.ts';
import type { Outcome } from '../ci/run/run.ts';
import { OutputFile } from '../io/files/output-file.ts';

function reserve(path: string): OutputFile {
  return new OutputFile(path, () => undefined);
}

/** `work` gets the way to write the JUnit report, if there is to be one. */
export async function withJunit<Result>(
  path: string | undefined,
  work: (writeJunit: (suite: Suite) => void) => Promise<Result>,
): Promise<Result> {
  const file = path === undefined ? undefined : reserve(path);
  try {
    return await work((suite) => {
      file?.start();
      file?.write(Buffer.from(junitXml(suite)));
    });
  } finally {
    file?.close();
  }
}

/** Throws an `InputError` now, rather than after the search, if the file cannot be written. */
export function requireWritable(path: string | undefined): void {
  if (path !== undefined) reserve(path).close();
}

export interface Traced {
  readonly outcome: Outcome;
  /** The words that repeat the run. */
  readonly repeat: readonly string[];
}

/** Has `run` record a trace, in `trace` or else in a temporary file, and makes a page of that. */
export async function withPage<Result extends Traced>(
  page: string,
  trace: string | undefined,
  run: (trace: string) => Promise<Result>,
): Promise<Result> {
  if (trace !== undefined && statSync(trace, { throwIfNoEntry: false })?.isFile() === false)
    throw new InputError('--html reads the trace back, so it must be an ordinary file', { file: trace });
  const reserved = reserve(page);
  const folder = mkdtempSync(join(tmpdir(), 'vgecko-'));
  const file = trace ?? join(folder, 'trace.jsonl');
  try {
    const result = await run(file).finally(() => reserved.close());
    const { writeTracePage } = await import('../web/viewer/write-page.ts');
    const command = commandLines(result.repeat).join('\n').trimStart();
    await writeTracePage(file, page, { output: result.outcome.output, command });
    return result;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
