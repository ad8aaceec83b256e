/** The reports that `run` and `explore` write. Each is reserved at once, and keeps what it had if nothing is run. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { junitXml, type Suite } from '../ci/run/junit.ts';
import { commandLines } from '../ci/run/report.ts';
import type { Outcome } from '../ci/run/run.ts';
import { OutputFile } from '../io/files/output-file.ts';

function reserve(path: string): OutputFile {
  return new OutputFile(path, () => undefined, { held: true });
}

/** Writes the JUnit report, if there is to be one, of the suite that `work` returns. */
export async function withJunit<Result extends { readonly suite: Suite }>(
  path: string | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  const file = path === undefined ? undefined : reserve(path);
  try {
    const result = await work();
    file?.start();
    file?.write(Buffer.from(junitXml(result.suite)));
    return result;
  } finally {
    file?.close();
  }
}

/** Throws an `InputError` now, rather than after the run, if the file cannot be written. */
export function requireWritable(path: string | undefined): void {
  if (path !== undefined) reserve(path).close();
}

interface Traced {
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
  const folder = mkdtempSync(join(tmpdir(), 'vgecko-'));
  const file = trace ?? join(folder, 'trace.jsonl');
  try {
    const result = await run(file);
    const { writeTracePage } = await import('../web/viewer/write-page.ts');
    const command = commandLines(result.repeat).join('\n').trimStart();
    await writeTracePage(file, page, { output: result.outcome.output, command });
    return result;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
