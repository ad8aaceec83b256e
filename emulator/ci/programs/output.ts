/** What becomes of a program's output where it does not go straight to ours. */
import type { Readable, Writable } from 'node:stream';

const KEPT_BYTES = 2000;
/** A line that grows beyond this is passed on in pieces. */
const MAX_LINE_BYTES = 64 * 1024;
const NEWLINE = 0x0a;

/** Returns the way to read the end of what has come. */
export function keepEnd(stream: Readable): () => string {
  let end: Buffer = Buffer.alloc(0);
  stream.on('data', (bytes: Buffer) => (end = Buffer.concat([end, bytes]).subarray(-KEPT_BYTES)));
  return () => end.toString();
}

/** Passes on whole lines, so that those of several programs do not mix, each with the label in front. */
export function labelLines(label: string, from: Readable, to: Writable): void {
  const prefix = Buffer.from(`[${label}] `);
  let unfinished: Buffer = Buffer.alloc(0);
  const finishLine = (): void => {
    if (unfinished.length > 0) to.write(Buffer.concat([prefix, unfinished, Buffer.of(NEWLINE)]));
    unfinished = Buffer.alloc(0);
  };
  from.on('close', finishLine).on('data', (bytes: Buffer) => {
    const pieces: Buffer[] = [];
    unfinished = Buffer.concat([unfinished, bytes]);
    for (let length; (length = unfinished.indexOf(NEWLINE) + 1) > 0; unfinished = unfinished.subarray(length))
      pieces.push(prefix, unfinished.subarray(0, length));
    if (pieces.length > 0) to.write(Buffer.concat(pieces));
    if (unfinished.length > MAX_LINE_BYTES) finishLine();
  });
}
