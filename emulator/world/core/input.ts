/**
 * Everything that reaches a world from outside. A run follows from its world, its seed and these at their
 * virtual times, which is what lets a trace replay.
 */
import type { Position } from '../../../radio/sim/air/propagation.ts';
import type { FaultSpec } from '../../config/faults.ts';
import type { OutsideStep } from '../../config/phone-steps.ts';
import { type PeerValues } from '../../config/peers.ts';

/** What a host does on a node's serial line. */
export type LineInput =
  | { readonly kind: 'input'; readonly input: 'bytes'; readonly bytes: Buffer }
  /** The host has stopped reading, or has caught up. */
  | { readonly kind: 'input'; readonly input: 'flow'; readonly blocked: boolean }
  /** A host has arrived on a line where that has an effect. */
  | { readonly kind: 'input'; readonly input: 'attach' }
  | { readonly kind: 'input'; readonly input: 'baud'; readonly baud: number };

export type Input =
  | LineInput
  | { readonly kind: 'input'; readonly input: 'move'; readonly position: Position }
  | { readonly kind: 'input'; readonly input: 'step'; readonly step: OutsideStep }
  | { readonly kind: 'input'; readonly input: 'set'; readonly values: PeerValues }
  /** While its reset pin is held, a node is off. It boots when the pin is let go. */
  | { readonly kind: 'input'; readonly input: 'reset-pin'; readonly held: boolean }
  | { readonly kind: 'input'; readonly input: 'add-fault'; readonly fault: FaultSpec }
  | { readonly kind: 'input'; readonly input: 'remove-fault'; readonly id: number };
