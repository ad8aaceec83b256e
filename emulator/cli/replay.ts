import { printable } from '../../gatt-db/input/input-error.ts';
import { replayTrace } from '../io/trace/replay.ts';

/** Returns whether the replay was the same as the recording. */
export function replay(file: string): boolean {
  const { matched, difference } = replayTrace(file);
  if (!difference) {
    console.log(`${printable(file)}: the replay is the same in all ${matched} observations`);
    return true;
  }
  const lines = [
    `${file}:${difference.line}: the replay differs, after ${matched} observations that were the same`,
    `  recorded: ${difference.recorded}`,
    `  replayed: ${difference.replayed ?? 'nothing'}`,
  ];
  console.error(lines.map(printable).join('\n'));
  return false;
}
