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

function checkFlags(
  trace: TraceFile,
  { node = [], from = 0, to = Infinity, html, pcap, air, replay }: ShowFlags,
): void {
  // The members of a crowd are numbered after it.
  const unknown = node.find((name) => !trace.kinds.has(name) && !trace.kinds.has(name.replace(/-\d+$/, '')));
  if (unknown !== undefined)
    throw new InputError(
      `the trace has no node named ${quoted(unknown)}${suggestion(unknown, [...trace.kinds.keys()])}`,
    );
  if (from > to) throw new InputError('--from is later than --to');
  if (!replay && (air || pcap))
    throw new InputError("the air's packets come from the replay; leave out --no-replay");
  if ([html, pcap].some((output) => output && isSameFile(output, trace.path)))
    throw new InputError('that would overwrite the trace; name another file');
  if (html && pcap && isSameFile(html, pcap)) throw new InputError('give --html and --pcap a file each');
}

function keepsOf({ node, from = 0, to = Infinity }: ShowFlags): RowOptions['keeps'] {
  return (name, timeUs) => timeUs >= from && timeUs <= to && (node?.includes(name) ?? true);
}

function showsOf({ name, problems }: ShowFlags): (row: Row) => boolean {
  const patterns = name?.map((written) =>
    written
      .toLowerCase()
      .replace(/^(gecko|sl_bt)_((cmd|rsp|evt)_)?/, '')
      .split('*'),
  );
  const matches = (title: string, parts: readonly string[]): boolean => {
    let offset = 0;
    return parts.every((part) => (offset = title.indexOf(part, offset)) >= 0 && (offset += part.length) >= 0);
  };
  return ({ title, severity }) =>
    (!problems || severity !== undefined) &&
    (patterns?.some((parts) => matches(title.toLowerCase(), parts)) ?? true);
}

function print(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

function printText(trace: TraceFile, flags: ShowFlags): readonly string[] {
  const { node, all, air, problems, name, from, to } = flags;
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
  const isNarrowed = [node, name, from, to].some((flag) => flag !== undefined);
  if (verdict && !isNarrowed) print(verdictLines(verdict));
  return printed > 0 ? missing : [...missing, problems ? 'No problem was found.' : 'No row was found.'];
}

export async function show(file: string, flags: ShowFlags): Promise<void> {
  const { html, pcap, all, replay } = flags;
  const trace = new TraceFile(file);
  checkFlags(trace, flags);
  const missing = new Set(pcap === undefined ? [] : writeTraceCapture(file, pcap));
  if (html !== undefined) {
    const options = { all, replay, keeps: keepsOf(flags), shows: showsOf(flags) };
    for (const sentence of await writeTracePage(file, html, options)) missing.add(sentence);
  }
  if (html === undefined && pcap === undefined)
    for (const sentence of printText(trace, flags)) missing.add(sentence);
  for (const sentence of missing) console.error(`${printable(file)}: ${sentence}`);
}
