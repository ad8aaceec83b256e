/** Observations for people, and as plain JSON for programs. */
import { printable } from '../../../gatt-db/input/input-error.ts';
import { SECOND } from '../../../radio/base/clock.ts';
import type { Tables } from '../../../stack/bgapi/dialect.ts';
import { formatMessage } from '../../../stack/bgapi/format.ts';
import { plainParams, type Message } from '../../../stack/bgapi/messages.ts';
import type { Observation, Occurrence } from './observations.ts';

const ARROWS = { command: '→', response: '←', event: '⇠' } as const;

/** What a trace line and a server-sent event hold. */
export function plainObservation(observation: Observation): object {
  if ('params' in observation) return { ...observation, params: plainParams(observation.params) };
  return 'bytes' in observation ? { ...observation, bytes: observation.bytes.toString('hex') } : observation;
}

export function formatTime(timeUs: number): string {
  return (timeUs / SECOND).toFixed(6);
}

function arrowOf({ kind, by }: Extract<Occurrence, Message>): string {
  return by ? `${by} ${ARROWS[kind]}` : ARROWS[kind];
}

export function describe(dialect: Tables, occurrence: Occurrence): string {
  switch (occurrence.kind) {
    case 'command':
      return `${arrowOf(occurrence)} ${formatMessage(dialect, occurrence)}`;
    case 'response':
    case 'event':
      return `${arrowOf(occurrence)} ${formatMessage(dialect, occurrence)}${occurrence.why ? ` — ${occurrence.why}` : ''}`;
    case 'note':
    case 'failure':
      return occurrence.why;
    case 'mistake':
      return `host mistake (${occurrence.rule}): ${occurrence.why}`;
    case 'state':
      return `the chip's state is now "${occurrence.state}"`;
    case 'fault':
      return `fault ${occurrence.id} (${occurrence.do}) ${occurrence.why ? `— ${occurrence.why}` : occurrence.phase}`;
    case 'input':
      return occurrence.input === 'bytes'
        ? `bytes from the host: ${occurrence.bytes.toString('hex')}`
        : `input: ${occurrence.input}`;
  }
}

/** One line: time, node, and what happened. */
export function observationLine(dialect: Tables, observation: Observation): string {
  return printable(
    `${formatTime(observation.timeUs).padStart(11)} ${observation.node} ${describe(dialect, observation)}`,
  );
}
