/**
 * One client's update over the air: start, data, finish, and perhaps a request to disconnect. A new start
 * begins afresh, whatever came before.
 */
import type { PsStore } from '../../ps-store/store.ts';
import { Upload, type UploadProblem } from './upload.ts';

const Control = { start: 0, finish: 3, disconnect: 4 } as const;

/** ATT application errors.  */
const OtaError = { crc: 0x80, notStarted: 0x81, notSupported: 0x84, bootloader: 0x85 } as const;

const ERRORS: Record<UploadProblem['kind'], number> = {
  checksum: OtaError.crc,
  format: OtaError.notSupported,
  flash: OtaError.bootloader,
};

interface OtaFailure {
  readonly attError: number;
  readonly why: string;
}

const NOT_STARTED: OtaFailure = {
  attError: OtaError.notStarted,
  why: `no update has been started; write ${Control.start} to the control characteristic first`,
};

export class OtaSession {
  /** Whether a whole image was received, and the client was told so. */
  finished = false;
  disconnectRequested = false;
  readonly #store: PsStore;
  #upload: Upload | undefined;

  constructor(store: PsStore) {
    this.#store = store;
  }

  writeControl(value: Buffer): OtaFailure | undefined {
    switch (value[0]) {
      case Control.start:
        this.#upload = new Upload(this.#store, 'ota');
        this.finished = false;
        return undefined;
      case Control.finish:
        return this.#finish();
      case Control.disconnect:
        this.disconnectRequested = true;
        return undefined;
      default:
        return {
          attError: OtaError.notSupported,
          why: `the control value is ${value[0] ?? 'empty'}, but must be one of ${Object.values(Control).join(', ')}`,
        };
    }
  }

  writeData(value: Buffer): OtaFailure | undefined {
    if (!this.#upload) return NOT_STARTED;
    this.#upload.write(value);
    return failureOf(this.#upload.problem);
  }

  #finish(): OtaFailure | undefined {
    if (!this.#upload) return NOT_STARTED;
    const failure = failureOf(this.#upload.whyNotRunnable);
    this.finished = !failure;
    return failure;
  }
}

function failureOf(problem: UploadProblem | undefined): OtaFailure | undefined {
  return problem && { attError: ERRORS[problem.kind], why: `the image is rejected: ${problem.why}` };
}
