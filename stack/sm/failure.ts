import { codeIn, smpCause, type Cause, type CodedCause } from '../facts/cause.ts';

/** The reasons in Pairing Failed that are named in this project (Core Vol 3, Part H, 3.5.5). */
export const SmpReason = {
  passkey_entry_failed: 0x01,
  oob_not_available: 0x02,
  authentication_requirements: 0x03,
  confirm_value_failed: 0x04,
  pairing_not_supported: 0x05,
  encryption_key_size: 0x06,
  command_not_supported: 0x07,
  unspecified_reason: 0x08,
  repeated_attempts: 0x09,
  invalid_parameters: 0x0a,
  dhkey_check_failed: 0x0b,
  numeric_comparison_failed: 0x0c,
} as const;

type ReasonName = keyof typeof SmpReason;

function isReasonName(cause: ReasonName | Cause): cause is ReasonName {
  return typeof cause === 'string' && Object.hasOwn(SmpReason, cause);
}

/** Thrown where a security procedure cannot go on. */
export class Failure extends Error {
  override readonly cause: Cause;
  /** False if the peer has found out by itself, and is due no Pairing Failed. */
  readonly tellPeer: boolean;

  constructor(cause: ReasonName | Cause, why: string, { tellPeer } = { tellPeer: true }) {
    super(why);
    this.cause = isReasonName(cause) ? smpCause(SmpReason[cause]) : cause;
    this.tellPeer = tellPeer;
  }

  /** The reason in Pairing Failed, which has no code for a cause of another layer. */
  get reason(): number {
    return codeIn('smp', this.cause) ?? SmpReason.unspecified_reason;
  }

  is(layer: CodedCause['layer'], code: number): boolean {
    return codeIn(layer, this.cause) === code;
  }
}
