/** Why something was refused or has failed. A dialect gives each cause its result code. */

/** The stack's own causes. */
export type StackCause =
  | 'invalid-parameter'
  | 'wrong-state'
  /** The procedure or indication before this one has not ended. */
  | 'busy'
  | 'not-subscribed'
  | 'cannot-notify'
  | 'no-such-connection'
  | 'no-such-advertising-set'
  | 'no-such-sync'
  | 'no-such-bond'
  | 'no-such-key'
  | 'already-exists'
  | 'not-found'
  /** The image was built without it. */
  | 'not-available'
  | 'out-of-memory'
  | 'out-of-syncs'
  | 'out-of-bonds'
  | 'timeout'
  /** An earlier ATT transaction timed out, which ended GATT on the connection. */
  | 'bearer-timed-out'
  | 'closing'
  /** The host holds the attribute's value, so the stack has none. */
  | 'user-value'
  | 'data-corrupted'
  | 'store-full'
  | 'flash-failed'
  | 'bad-image'
  | 'not-implemented'
  | 'not-supported'
  | 'unknown-command'
  | 'too-long'
  | 'incomplete'
  | 'l2cap-remote-disconnected'
  | 'l2cap-local-disconnected'
  | 'l2cap-no-such-channel'
  | 'l2cap-link-closed'
  | 'l2cap-flow-control-violated'
  | 'l2cap-credit-overflow'
  | 'l2cap-no-credit'
  | 'l2cap-request-timeout'
  | 'l2cap-invalid-channel'
  | 'l2cap-wrong-state';

/** An error code that the Core specification defines, or a `result` that is a dialect's own already. */
export interface CodedCause {
  readonly layer: 'hci' | 'smp' | 'att' | 'result';
  readonly code: number;
}

export type Cause = StackCause | CodedCause;

export function hciCause(status: number): CodedCause {
  return { layer: 'hci', code: status };
}

export function smpCause(reason: number): CodedCause {
  return { layer: 'smp', code: reason };
}

export function attCause(error: number): CodedCause {
  return { layer: 'att', code: error };
}

/** The cause's code, if it is one of that layer. */
export function codeIn(layer: CodedCause['layer'], cause: Cause): number | undefined {
  return typeof cause === 'object' && cause.layer === layer ? cause.code : undefined;
}
