import { InputError } from '../../../gatt-db/input/input-error.ts';
import { OutputFile } from '../../io/files/output-file.ts';
import { capturePackets } from '../../io/files/pcap.ts';
import { readRows } from './read-rows.ts';
import type { TraceFile } from './trace-file.ts';

/** Captures the air of a replay. Returns what the capture lacks, in sentences. */
export function writeTraceCapture(trace: TraceFile, capturePath: string): readonly string[] {
  const file = new OutputFile(capturePath, () => undefined);
  const capture = { started: false, end: (): void => file.close() };
  try {
    const { missing } = readRows(trace, {
      keeps: () => false,
      onRows: () => undefined,
      replay: {
        beforePopulate: ({ air }) => (capture.end = capturePackets(air, file)),
        onStarted() {
          capture.started = true;
          file.start();
        },
      },
    });
    if (capture.started) return missing;
    throw new InputError(missing.join('\n'), { file: trace.path });
  } finally {
    capture.end();
  }
}
