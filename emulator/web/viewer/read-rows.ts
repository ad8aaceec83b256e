/** A trace as rows. Its own lines are always shown; a replay adds to them for as long as it agrees with them. */
import { counted } from '../../../gatt-db/input/counted.ts';
import { InputError, printable } from '../../../gatt-db/input/input-error.ts';
import { formatTime } from '../../world/core/describe.ts';
import type { VerdictView } from '../protocol/viewer.ts';
import { Replay, type ReplayOptions } from './replay.ts';
import { RowBuilder, type RowOptions } from './row-builder.ts';
import { verdictIn, type TraceFile } from './trace-file.ts';

export interface ReadOptions extends RowOptions {
  /** Absent: nothing is replayed, and so no firmware script runs. */
  readonly replay?: ReplayOptions | undefined;
}

interface TraceSummary {
  readonly endUs: number;
  readonly verdict: VerdictView | undefined;
  /** What is wrong with the trace, or missing from the replay, in sentences. */
  readonly missing: readonly string[];
  /** The first row that the replay did not reach. Absent if it reached them all. */
  readonly replayEndId: number | undefined;
}

export function readRows(trace: TraceFile, options: ReadOptions): TraceSummary {
  const rows = new RowBuilder(trace, options);
  const missing: string[] = [];
  const damaged = { count: 0, firstLine: 0 };
  let replay: Replay | undefined;
  let replayEndId: number | undefined = 1;
  let endUs = 0;
  let end: { readonly verdict?: unknown } | undefined;

  try {
    replay = options.replay && new Replay(trace, rows, options.replay);
    if (replay) replayEndId = undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    missing.push(`The air's packets and the devices' states are missing: ${printable(error.message)}.`);
  }

  try {
    for (const line of trace.lines()) {
      const { number, record } = line;
      if (!record || end) {
        damaged.count++;
        damaged.firstLine ||= number;
        continue;
      }
      if (replayEndId === undefined && !replay?.reach(line)) {
        replayEndId = rows.nextId;
        missing.push(
          `The air's packets and the devices' states are missing after ${formatTime(endUs)} s: at line ${number} the replay differs from the trace, which another release or another script may have made.`,
        );
      }
      endUs = Math.max(endUs, record.timeUs);
      if (record.kind === 'end') end = { verdict: record.verdict };
      else rows.addRecord(record);
      if (replayEndId === undefined) replay?.release();
    }
  } finally {
    replay?.stop();
  }
  rows.flush();

  if (replay?.advertisingEndsUs !== undefined)
    missing.push(
      `Advertising packets are left out after ${formatTime(replay.advertisingEndsUs)} s: there are too many.`,
    );
  if (damaged.count > 0)
    missing.push(
      `The trace is damaged: ${counted(damaged.count, 'line')} had to be left out, from line ${damaged.firstLine}.`,
    );
  if (!end) missing.push('The trace has no end: its run was killed, or is still going on.');
  return { endUs, verdict: verdictIn(end?.verdict), missing, replayEndId };
}
