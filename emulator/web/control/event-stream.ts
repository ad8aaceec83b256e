import type { ServerResponse } from 'node:http';
import { traceLine } from '../../io/trace/record.ts';
import type { Observations } from '../../world/core/observations.ts';

/** A client that is further behind than this misses observations, rather than slow or swell the world. */
const MAX_BACKLOG_BYTES = 1 << 20;

/** Sends each observation as a server-sent event, in the form of a trace line. */
export function streamEvents(observations: Observations, response: ServerResponse): undefined {
  response.writeHead(200, { 'Content-Type': 'text/event-stream' });
  response.flushHeaders();
  let missed = 0;
  const unsubscribe = observations.subscribe((observation) => {
    if (response.writableLength > MAX_BACKLOG_BYTES) {
      missed++;
      return;
    }
    if (missed > 0)
      response.write(`data: ${JSON.stringify({ timeUs: observation.timeUs, kind: 'gap', missed })}\n\n`);
    missed = 0;
    response.write(`data: ${traceLine(observation)}\n\n`);
  });
  response.on('close', unsubscribe);
}
