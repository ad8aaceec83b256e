/** `vgecko show`: a trace in words, as a page, or as a capture. */
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError, printable, quoted } from '../../gatt-db/input/input-error.ts';
import { suggestion } from '../../gatt-db/input/suggestion.ts';
import { isInOverview, type Row } from '../web/protocol/rows.ts';
import { readRows } from '../web/viewer/read-rows.ts';
import type { RowOptions } from '../web/viewer/row-builder.ts';
import { TraceFile } from '../web/viewer/trace-file.ts';
import { writeTraceCapture } from '../web/viewer/write-capture.ts';
import { writeTracePage } from '../web/viewer/write-page.ts';
import type { ShowFlags } from './show-flags.ts';
import { rowLines, verdictLines } from './show-text.ts';

function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => statSync(path, { throwIfNoEntry: false }));
  return (
    resolve(a) === resolve(b) ||
    (first?.isFile() === true && first.dev === second?.dev && first.ino === second.ino)
  );
}

function choosesRows({ node, name, from, to }: ShowFlags): boolean {
  return [node, name, from, to].some((flag) => flag !== undefined);
}

function checkFlags(trace: TraceFile, flags: ShowFlags): void {
  const { node = [], from = 0, to = Infinity, problems, html, pcap, air, replay } = flags;
  // The members of a crowd are numbered after it.
  const unknown = node.find((name) => !trace.kinds.has(name) && !trace.kinds.has(name.replace(/-\d+$/, '')));
  if (unknown !== undefined)
    throw new InputError(
      `the trace has no node named ${quoted(unknown)}${suggestion(unknown, [...trace.kinds.keys()])}`,
    );
  if (from > to) throw new InputError('--from is later than --to');
  if (!replay && (air || pcap))
    throw new InputError("the air's packets come from the replay; leave out --no-replay");
  if (pcap && !html && (problems || choosesRows(flags)))
    throw new InputError('a capture has all of the air; choose among its packets in Wireshark');
  if ([html, pcap].some((output) => output && isSameFile(output, trace.path)))
    throw new InputError('that would overwrite the trace; name another file');
  if (html && pcap && isSameFile(html, pcap)) throw new InputError('give --html and --pcap a file each');
}

function keepsOf({ node, from = 0, to = Infinity }: ShowFlags): RowOptions['keeps'] {
  return (name, timeUs) => timeUs >= from && timeUs <= to && (node?.includes(name) ?? true);
}

/** A name as C has it matches too. */
function patternOf(written: string): RegExp {
  const name = written.replace(/^(?:gecko|sl_bt)_(?:(?:cmd|rsp|evt)_)?(.*?)(?:_id)?$/i, '$1');
  return new RegExp(name.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*'), 'i');
}

function showsOf({ name, problems }: ShowFlags): (row: Row) => boolean {
  const patterns = name?.map(patternOf);
  return ({ title, severity }) =>
    (!problems || severity !== undefined) && (patterns?.some((pattern) => pattern.test(title)) ?? true);
}

function print(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

function printText(trace: TraceFile, flags: ShowFlags): readonly string[] {
  const { node, all, air, problems } = flags;
  const shows = showsOf(flags);
  const showsPeers = all === true || node !== undefined;
  let printed = 0;
  const { verdict, missing } = readRows(trace, {
    all,
    keeps: keepsOf(flags),
    replay: air ? { packets: true } : undefined,
    onRows(rows) {
      const shown = rows.filter(
        (row) => shows(row) && (showsPeers || isInOverview(row, (each) => trace.isDevice(each))),
      );
      printed += shown.length;
      print(rowLines(shown));
    },
  });
  if (verdict && !choosesRows(flags)) print(verdictLines(verdict));
  return printed > 0 ? missing : [...missing, problems ? 'No problem was found.' : 'No row was found.'];
}

/** Returns what the output lacks, in sentences. */
async function output(trace: TraceFile, flags: ShowFlags): Promise<readonly string[]> {
  const { html, pcap, all, replay } = flags;
  if (html === undefined)
    return pcap === undefined ? printText(trace, flags) : writeTraceCapture(trace, pcap);
  const ofCapture = pcap === undefined ? [] : writeTraceCapture(new TraceFile(trace.path), pcap);
  const options = { all, replay, keeps: keepsOf(flags), shows: showsOf(flags) };
  return [...ofCapture, ...(await writeTracePage(trace, html, options))];
}

export async function show(file: string, flags: ShowFlags): Promise<void> {
  const trace = new TraceFile(file);
  checkFlags(trace, flags);
  for (const sentence of new Set(await output(trace, flags)))
    console.error(`${printable(file)}: ${sentence}`);
}
