import { printable } from '../../gatt-db/input/input-error.ts';
import { RELEASE } from '../io/trace/record.ts';
import { replayTrace } from '../io/trace/replay.ts';

/** Returns whether the replay was the same as the recording. */
export function replay(file: string): boolean {
  const { matched, difference, release, complete } = replayTrace(file);
  if (!difference) {
    console.log(`${printable(file)}: the replay is the same in all ${matched} observations`);
    if (!complete)
      console.error('The trace has no end line: the run was killed or is still going, or the file was cut.');
    return true;
  }
  const lines = [
    `${file}:${difference.line}: the replay differs, after ${matched} observations that were the same`,
    `  recorded: ${difference.recorded}`,
    `  replayed: ${difference.replayed ?? 'nothing'}`,
    ...(release === RELEASE
      ? []
      : [
          `Another release (${release}) recorded it. This one (${RELEASE}) may have corrected that behaviour; vgecko show still reads the trace.`,
        ]),
  ];
  console.error(lines.map(printable).join('\n'));
  return false;
}
