import type { Cause } from './cause.ts';

/** The host's words for what a reason mentions, so that it can say which command to send or which event to await. */
export interface Terms {
  /** A cause as the host gets it, such as `wrong_state (0x0181)`. */
  readonly describe: (cause: Cause) => string;

  readonly stopScan: string;
  readonly closeConnection: string;
  readonly endTest: string;

  readonly procedureCompleted: string;
  readonly confirmIndication: string;
  readonly answerUserRead: string;
  readonly answerUserWrite: string;
  readonly answerQueuedWrite: string;

  readonly configureSecurity: string;
  readonly confirmPairing: string;
  readonly enterPasskey: string;
  readonly confirmComparison: string;
  readonly deleteBond: string;
  readonly setLegacyOob: string;
  readonly clearLegacyOob: string;
  readonly useScOob: string;

  readonly setImageAddress: string;
  readonly uploadImage: string;
  readonly finishUpload: string;
  readonly resetToBootloader: string;
  readonly leaveBootloader: string;
}
