/** The kinds of fault that a search can try, and the points at which each makes sense. */
import { canFail } from '../../stack/bgapi/messages.ts';
import { NEED_BUFFERS } from '../faults/chip.ts';
import type { FaultSpec } from '../faults/schema.ts';
import type { Point } from './points.ts';

interface Kind {
  /** Whether any well-written host can be expected to survive it. Only these are tried unless others are asked for. */
  readonly routine: boolean;
  readonly at: (point: Point) => FaultSpec | undefined;
}

function routine(applies: (point: Point) => boolean, fault: FaultSpec): Kind {
  return { routine: true, at: (point) => (applies(point) ? { ...fault, ...point.trigger } : undefined) };
}

function harsh(applies: (point: Point) => boolean, fault: FaultSpec): Kind {
  return { ...routine(applies, fault), routine: false };
}

const fromChip = ({ message }: Point): boolean => message.kind !== 'command';
const isResponse = ({ message }: Point): boolean => message.kind === 'response';
const isCommand = ({ message }: Point): boolean => message.kind === 'command';
const isReset = (point: Point): boolean => isCommand(point) && point.message.name.endsWith('_reset');
const savesToFlash = (point: Point): boolean => isCommand(point) && point.message.name === 'flash_ps_save';
const needsBuffer = ({ message }: Point): boolean =>
  message.kind === 'command' && NEED_BUFFERS.includes(message.name);
const hasResult = ({ message }: Point): boolean => message.kind === 'command' && canFail(message.name);

/** No fault here makes a random draw, since that would change with its place in a plan. */
export const KINDS = {
  reset: routine(fromChip, { do: 'reset' }),
  disconnect: routine((point) => point.connected && !isResponse(point), { do: 'disconnect' }),
  'fail-to-establish': {
    routine: true,
    // The event comes too late to be the trigger, so the fault lies in wait from the command before it.
    at: ({ message, lastCommand }) =>
      message.name === 'le_connection_opened' && lastCommand
        ? { do: 'fail-to-establish', ...lastCommand }
        : undefined,
  },
  busy: routine(needsBuffer, { do: 'fail', result: 'out_of_memory' }),
  fail: routine((point) => hasResult(point) && !needsBuffer(point), { do: 'fail', result: 'out_of_memory' }),
  split: routine(fromChip, { do: 'split', gap: '20ms' }),
  delay: routine(isResponse, { do: 'delay', by: '150ms' }),
  'slow-boot': routine(isReset, { do: 'slow-boot', by: '600ms' }),
  'stray-event': routine((point) => isCommand(point) && !isReset(point), {
    do: 'inject',
    emit: 'system_external_signal',
  }),

  drop: harsh(fromChip, { do: 'drop' }),
  'drop-bytes': harsh(fromChip, { do: 'drop-bytes', offset: 1 }),
  'corrupt-bytes': harsh(fromChip, { do: 'corrupt-bytes', offset: 2, mask: 0x40 }),
  'cut-frame': harsh(fromChip, { do: 'reset', offset: 3 }),
  hang: harsh(isCommand, { do: 'hang' }),
  unplug: harsh(fromChip, { do: 'unplug', for: '500ms' }),
  'flash-full': harsh(savesToFlash, { do: 'fail', result: 'ps_store_full' }),
  'power-cut': harsh(savesToFlash, { do: 'power-cut', keeps: 'old' }),
} satisfies Record<string, Kind>;

export type KindName = keyof typeof KINDS;

export const KIND_NAMES = Object.keys(KINDS) as KindName[];

/** A fault to try, and the kind that it stands for. */
export interface Candidate {
  readonly kind: KindName;
  readonly fault: FaultSpec;
}

export function candidatesAt(points: readonly Point[], kinds: readonly KindName[]): Candidate[] {
  return points.flatMap((point) =>
    kinds.flatMap((kind) => {
      const fault = KINDS[kind].at(point);
      return fault ? [{ kind, fault }] : [];
    }),
  );
}
