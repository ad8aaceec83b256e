/** Writes a trace as one page that needs no server and loads nothing. */
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { printable } from '../../../gatt-db/input/input-error.ts';
import { OutputFile } from '../../io/files/output-file.ts';
import { readAsset } from '../dashboard/assets.ts';
import type { NodeState } from '../protocol/node-state.ts';
import { diff } from '../protocol/patch.ts';
import { isProblem, type Row } from '../protocol/rows.ts';
import { TRACE_ELEMENT_ID, type StateChange, type TraceView } from '../protocol/viewer.ts';
import { readRows } from './read-rows.ts';
import type { RowOptions } from './row-builder.ts';
import { TraceFile } from './trace-file.ts';

/** More would not open quickly. Of the earlier rows, only the first problems are kept. */
const MAX_ROWS = 300_000;
const MAX_EARLY_PROBLEMS = 1000;

interface PageOptions extends Pick<RowOptions, 'all' | 'keeps'> {
  /** The end of the programs' output. */
  readonly output?: string | undefined;
  /** The command that repeats the run. */
  readonly command?: string | undefined;
  /** False leaves out the packets and the states, and so runs no firmware script. */
  readonly replay?: boolean | undefined;
  readonly shows?: ((row: Row) => boolean) | undefined;
}

class LatestRows {
  readonly earlyProblems: Row[] = [];
  readonly latest: Row[] = [];
  dropped = 0;

  add(rows: readonly Row[]): void {
    this.latest.push(...rows);
    for (const row of this.latest.splice(0, this.latest.length - MAX_ROWS)) {
      if (isProblem(row) && this.earlyProblems.length < MAX_EARLY_PROBLEMS) this.earlyProblems.push(row);
      else this.dropped++;
    }
  }
}

class StateChanges {
  readonly byNode = new Map<string, { latest: NodeState; changes: StateChange[] }>();

  add(fromRowId: number, state: NodeState): void {
    const { latest, changes = [] } = this.byNode.get(state.name) ?? {};
    const patch = diff(latest, state);
    if (patch) changes.push([fromRowId, patch]);
    this.byNode.set(state.name, { latest: state, changes });
  }
}

function printableLines(text: string): string {
  return text.replaceAll('\t', '  ').split(/\r?\n/).map(printable).join('\n');
}

function viewOf(trace: TraceFile, title: string, options: PageOptions): TraceView {
  const { all, keeps, shows = () => true, replay = true, output, command } = options;
  const kept = new LatestRows();
  const states = new StateChanges();
  const summary = readRows(trace, {
    all,
    keeps,
    onRows: (rows) => kept.add(rows.filter(shows)),
    replay: replay ? { packets: true, onState: (...change) => states.add(...change) } : undefined,
  });
  const rows = [...kept.earlyProblems, ...kept.latest];
  const withRows = new Set(rows.map(({ node }) => node));
  // In the world's order, and then the members of crowds.
  const names = new Set([...trace.kinds.keys(), ...withRows].filter((name) => withRows.has(name)));
  const missing = [...summary.missing];
  if (!replay)
    missing.push("The air's packets and the devices' states are missing: the trace was not replayed.");
  if (kept.dropped > 0)
    missing.push(`${kept.dropped} early rows are left out. vgecko show --from and --to choose another part.`);
  return {
    title: printable(title),
    seed: trace.seed,
    endUs: summary.endUs,
    verdict: summary.verdict,
    missing,
    nodes: [...names].map((name) => ({
      name,
      kind: trace.kinds.get(name) ?? 'beacon',
      states: states.byNode.get(name)?.changes ?? [],
    })),
    statesEndId: summary.replayEndId,
    rows,
    output: output && printableLines(output.trimEnd()),
    command: command && printableLines(command),
  };
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

/** Users' text is only in the JSON, where no `<` can end its element; and only the page's own script may run. */
async function pageOf(view: TraceView): Promise<string> {
  const read = async (name: string): Promise<string> => String(await readAsset(name));
  const [script, style, icon] = [await read('viewer.js'), await read('main.css'), await read('icon.svg')];
  const policy = `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}; img-src data:`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>virtual-gecko trace</title>
<link rel="icon" href="data:image/svg+xml;base64,${btoa(icon)}">
<style>${style}</style>
<script type="module">${script}</script>
<script type="application/json" id="${TRACE_ELEMENT_ID}">${JSON.stringify(view).replaceAll('<', '\\u003c')}</script>
</head>
<body><noscript>This page needs JavaScript. If a CI server blocks that, download the file and open it.</noscript></body>
</html>
`;
}

/** Returns what the page lacks, in sentences. It starts no host program. */
export async function writeTracePage(
  source: TraceFile | string,
  pagePath: string,
  options: PageOptions = {},
): Promise<readonly string[]> {
  const trace = typeof source === 'string' ? new TraceFile(source) : source;
  const view = viewOf(trace, basename(pagePath, '.html'), options);
  const page = await pageOf(view);
  const file = new OutputFile(pagePath, () => undefined);
  file.start();
  file.write(Buffer.from(page));
  file.close();
  return view.missing;
}
