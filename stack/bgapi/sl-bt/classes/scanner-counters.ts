/** Several reports carry a counter of their own kind, by which a host can tell that some were dropped. */
import type { Output } from './ncp.ts';

/** Returns what gives the next count. It starts from 0 at each boot, and wraps after 255. */
export function reportCounter(): (output: Output) => number {
  const counts = new WeakMap<Output, number>();
  return (output) => {
    const count = counts.get(output) ?? 0;
    counts.set(output, (count + 1) & 0xff);
    return count;
  };
}
