import { FlashError, type ApplicationImage, type PsStore } from '../../ps-store/store.ts';
import { GblParser, type GblProblem } from './gbl.ts';

export type UploadProblem = GblProblem | { readonly kind: 'flash'; readonly why: string };

/** One image on its way into flash. It overwrites the application, which is lost until the image is whole. */
export class Upload {
  readonly #store: PsStore;
  readonly #recovery: ApplicationImage['recovery'];
  readonly #parser = new GblParser();
  #flashProblem: UploadProblem | undefined;

  constructor(store: PsStore, recovery?: ApplicationImage['recovery']) {
    this.#store = store;
    this.#recovery = recovery;
  }

  /** Why the image was rejected, if it was. */
  get problem(): UploadProblem | undefined {
    return this.#flashProblem ?? this.#parser.problem;
  }

  /** Why the image cannot be run yet; undefined once it can. */
  get whyNotRunnable(): UploadProblem | undefined {
    const { complete, offset } = this.#parser;
    if (this.problem || complete) return this.problem;
    return { kind: 'checksum', why: `it is incomplete: no end tag came in ${offset} bytes` };
  }

  write(piece: Buffer): void {
    const { begun: hadBegun, complete: wasComplete } = this.#parser;
    if (this.problem || wasComplete) return;
    this.#parser.push(piece);
    const { begun, complete, applicationVersion } = this.#parser;
    const { version } = this.#store.application;
    if (complete) this.#setApplication({ intact: true, version: applicationVersion ?? version });
    else if (begun && !hadBegun) this.#setApplication({ intact: false, recovery: this.#recovery, version });
  }

  #setApplication(application: ApplicationImage): void {
    try {
      this.#store.setApplication(application);
    } catch (error) {
      if (!(error instanceof FlashError)) throw error;
      this.#flashProblem = { kind: 'flash', why: `it could not be written to flash: ${error.message}` };
    }
  }
}
