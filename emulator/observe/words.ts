/** Observations for people, and as plain JSON for programs. */
import { printable } from '../../gatt-db/input-error.ts';
import { SECOND } from '../../radio/clock.ts';
import { formatMessage, plainParams } from '../../stack/bgapi/format.ts';
import type { Message } from '../../stack/bgapi/messages.ts';
import type { Happening, Observation } from './observations.ts';

const ARROWS = { command: '→', response: '←', event: '⇠' } as const;

/** What a trace line and a server-sent event hold. */
export function plainObservation(observation: Observation): object {
  if ('params' in observation) return { ...observation, params: plainParams(observation.params) };
  return 'bytes' in observation ? { ...observation, bytes: observation.bytes.toString('hex') } : observation;
}

export function formatTime(timeUs: number): string {
  return (timeUs / SECOND).toFixed(6);
}

function arrowOf({ kind, by }: Extract<Happening, Message>): string {
  return by ? `${by} ${ARROWS[kind]}` : ARROWS[kind];
}

export function describe(happening: Happening): string {
  switch (happening.kind) {
    case 'command':
      return `${arrowOf(happening)} ${formatMessage(happening)}`;
    case 'response':
    case 'event':
      return `${arrowOf(happening)} ${formatMessage(happening)}${happening.why ? ` — ${happening.why}` : ''}`;
    case 'note':
    case 'failure':
      return happening.why;
    case 'mistake':
      return `host mistake (${happening.rule}): ${happening.why}`;
    case 'state':
      return `the chip's state is now "${happening.state}"`;
    case 'fault':
      return `fault ${happening.id} (${happening.do}) ${happening.phase}`;
    case 'input':
      return happening.input === 'bytes'
        ? `bytes from the host: ${happening.bytes.toString('hex')}`
        : `input: ${happening.input}`;
  }
}

/** One line: time, node, and what happened. */
export function observationLine(observation: Observation): string {
  return printable(
    `${formatTime(observation.timeUs).padStart(11)} ${observation.node} ${describe(observation)}`,
  );
}
