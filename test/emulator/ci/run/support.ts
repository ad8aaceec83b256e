import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SaxesParser } from 'saxes';
import { SkipClockLimits } from '../../../../emulator/ci/skip-clock/limits.ts';
import { History } from '../../../../emulator/ci/verdict/history.ts';
import { Verdict } from '../../../../emulator/ci/verdict/verdict.ts';
import type { WorldSpec } from '../../../../emulator/config/schema.ts';
import { scratchFile } from '../../../support/cli.ts';
import { simulate } from '../../../support/world.ts';

/** An in-process world under the judge of `vgecko run`. */
export function judged(spec: WorldSpec, { strict = false } = {}) {
  const world = simulate(spec);
  const history = new History();
  const judge = new Verdict(world, { strict, history });
  judge.begin();
  const skipLimits = spec.clock === 'skip' ? new SkipClockLimits(world, judge, []) : undefined;
  const verdicts = () =>
    judge
      .conclude(false)
      .checks.map((check) => ('why' in check ? `${check.status}: ${check.why}` : 'passed'));
  return { world, judge, skipLimits, history, host: world.host(), verdicts };
}

/** `-- node …`, for a program that needs no device. */
export function script(source: string, ...args: string[]) {
  return ['--', process.execPath, scratchFile('program.cjs', source), ...args];
}

/** `-- node …`, for a program with a typed `host` on the first device. It exits when `body` is over. */
export function hostScript(body: string) {
  const source = `
    import { connectHost } from '${pathToFileURL(resolve('dist/index.js'))}';
    const host = await connectHost(Number(process.env.VGECKO_PORT));
    const forEver = new Promise(() => undefined);
    ${body}
    host.close();`;
  return ['--', process.execPath, scratchFile('host.mjs', source)];
}

/** A zombie is dead, though it keeps its pid until someone reaps it. */
export function isAlive(pid: number) {
  try {
    if (process.platform !== 'linux') return process.kill(pid, 0);
    return !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ');
  } catch {
    return false;
  }
}

/** Each element's name and attributes, in order. Throws unless the file is well-formed XML. */
export function readXml(file: string) {
  const elements: Record<string, string>[] = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => elements.push({ element: name, ...attributes }));
  parser.write(readFileSync(file, 'utf8')).close();
  return elements;
}
