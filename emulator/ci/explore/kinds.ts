/** The kinds of fault that a search can try, and the points at which each makes sense. */
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import type { StackCause } from '../../../stack/facts/cause.ts';
import type { FaultSpec } from '../../config/faults.ts';
import type { Point } from './points.ts';

interface Kind {
  /** Whether any well-written host can be expected to survive it. Only these are tried unless others are asked for. */
  readonly routine: boolean;
  readonly at: (point: Point) => FaultSpec | undefined;
}

type Fault = FaultSpec | ((dialect: Dialect) => FaultSpec);

function routine(applies: (point: Point) => boolean, fault: Fault): Kind {
  return {
    routine: true,
    at: (point) =>
      applies(point)
        ? { ...(typeof fault === 'function' ? fault(point.dialect) : fault), ...point.trigger }
        : undefined,
  };
}

function harsh(applies: (point: Point) => boolean, fault: Fault): Kind {
  return { ...routine(applies, fault), routine: false };
}

/** A fault that strikes the device's peer, when the device reaches the point. */
function byPeer(applies: (point: Point) => boolean, fault: FaultSpec): Kind {
  return {
    routine: false,
    at: (point) => {
      const { peer, trigger } = point;
      if (peer === undefined || !applies(point)) return undefined;
      return { ...fault, ...trigger, device: peer, watch: trigger.device };
    },
  };
}

function failWith(cause: StackCause): Fault {
  return ({ results }) => {
    const code = results.of(cause);
    return { do: 'fail', result: results.nameOf(code) ?? code } as FaultSpec;
  };
}

const fromChip = ({ message }: Point): boolean => message.kind !== 'command';
const isResponse = ({ message }: Point): boolean => message.kind === 'response';
const isCommand = ({ message }: Point): boolean => message.kind === 'command';
const isReset = (point: Point): boolean =>
  isCommand(point) && point.dialect.roles.resets.has(point.message.name);
const savesToFlash = (point: Point): boolean =>
  isCommand(point) && point.message.name === point.dialect.roles.saveKey;
const needsBuffer = ({ message, dialect }: Point): boolean =>
  message.kind === 'command' && dialect.roles.needBuffers.has(message.name);
const canMeet = ({ message, dialect, inApplication }: Point, cause: StackCause): boolean =>
  inApplication &&
  message.kind === 'command' &&
  dialect.roles.possibleRefusalsOf(message.name).includes(cause);

const isLinkCommand = (point: Point): boolean => isCommand(point) && 'connection' in point.message.params;
const isGatt = ({ message, dialect }: Point): boolean => dialect.roles.isGatt(message.name);
/** What needs memory and is no mere packet in a queue is a procedure. */
const asksServer = (point: Point): boolean =>
  isLinkCommand(point) && isGatt(point) && canMeet(point, 'out-of-memory') && !needsBuffer(point);

/** No fault here makes a random draw, since that would change with its place in a plan. */
export const KINDS = {
  reset: routine(fromChip, { do: 'reset' }),
  disconnect: routine((point) => point.connected && !isResponse(point), { do: 'disconnect' }),
  'fail-to-establish': {
    routine: true,
    // The event comes too late to be the trigger, so the fault lies in wait from the command before it.
    at: ({ message, lastCommand, dialect }) =>
      message.name === dialect.roles.linkOpened && lastCommand
        ? { do: 'fail-to-establish', ...lastCommand }
        : undefined,
  },
  busy: routine((point) => canMeet(point, 'out-of-memory') && needsBuffer(point), failWith('out-of-memory')),
  fail: routine((point) => canMeet(point, 'out-of-memory') && !needsBuffer(point), failWith('out-of-memory')),
  split: routine(fromChip, { do: 'split', gap: '20ms' }),
  delay: routine(isResponse, { do: 'delay', by: '150ms' }),
  'slow-boot': routine(isReset, { do: 'slow-boot', by: '600ms' }),
  'stray-event': routine(
    (point) => point.inApplication && isCommand(point) && !isReset(point),
    ({ roles }) => ({ do: 'inject', emit: roles.app.signal.name }) as FaultSpec,
  ),

  drop: harsh(fromChip, { do: 'drop' }),
  'drop-bytes': harsh(fromChip, { do: 'drop-bytes', offset: 1 }),
  'corrupt-bytes': harsh(fromChip, { do: 'corrupt-bytes', offset: 2, mask: 0x40 }),
  'cut-frame': harsh(fromChip, { do: 'reset', offset: 3 }),
  hang: harsh(isCommand, { do: 'hang' }),
  unplug: harsh(fromChip, { do: 'unplug', for: '500ms' }),
  'flash-full': harsh((point) => canMeet(point, 'store-full'), failWith('store-full')),
  'power-cut': harsh(savesToFlash, { do: 'power-cut', keeps: 'old' }),
  'reset-pin': harsh(fromChip, { do: 'reset-pin' }),
  overrun: harsh(isCommand, { do: 'overrun', rate: 100, buffer: 16, for: '200ms' }),
  'att-error': byPeer(asksServer, { do: 'att-error', error: 'unlikely_error' }),
  'ignore-att': byPeer(asksServer, { do: 'ignore-att' }),
  'ignore-ll': byPeer((point) => isLinkCommand(point) && !isGatt(point), { do: 'ignore-ll' }),
  'stray-notification': byPeer(isLinkCommand, { do: 'send-packet', channel: 'att', bytes: '1bffff2a' }),
  'malformed-smp': byPeer(isLinkCommand, { do: 'send-packet', channel: 'smp', bytes: '0b' }),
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
