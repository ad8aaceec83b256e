/**
 * The UART bootloader (manual, 2.4). It takes one image for each boot. It enforces none of the manual's steps,
 * so a host that departs from them is only told so in the log.
 */
import { hex } from '../../radio/base/bytes.ts';
import type { Context } from '../core/context.ts';
import { Refusal } from '../core/refusal.ts';
import { Upload, type UploadProblem } from './upload.ts';

const WORD_BYTES = 4;

type LoaderContext = Pick<Context, 'store' | 'terms' | 'mistake' | 'reset'>;

export class Bootloader {
  readonly #context: LoaderContext;
  readonly #upload: Upload;
  #step: 'booted' | 'addressed' | 'uploading' | 'finished' = 'booted';

  constructor(context: LoaderContext) {
    this.#context = context;
    this.#upload = new Upload(context.store);
  }

  setAddress(address: number): void {
    const { setImageAddress, resetToBootloader } = this.#context.terms;
    if (address !== 0) {
      this.mistake(`address is ${hex(address, 8)}, but must be 0: the image itself says where it goes`);
    }
    if (this.#step === 'booted') this.#step = 'addressed';
    if (this.#step !== 'addressed') {
      this.mistake(`${setImageAddress} does not start the upload afresh; ${resetToBootloader} does`);
    }
  }

  write(data: Buffer): void {
    const { setImageAddress, uploadImage, finishUpload, resetToBootloader } = this.#context.terms;
    if (this.#step === 'booted') this.mistake(`${uploadImage} came before ${setImageAddress}`);
    if (this.#step === 'finished') this.mistake(`${uploadImage} came after ${finishUpload}`);
    if (data.length % WORD_BYTES !== 0) {
      this.mistake(`data has ${data.length} bytes, but must have a multiple of ${WORD_BYTES}`);
    }
    this.#step = 'uploading';
    if (this.#upload.problem) {
      this.mistake(`data is thrown away, as the image was rejected; ${resetToBootloader} starts afresh`);
      return;
    }
    this.#upload.write(data);
    refuseFor(this.#upload.problem);
  }

  finish(): void {
    refuseFor(this.#upload.whyNotRunnable);
    this.#step = 'finished';
  }

  /** Mode 1 stays in the bootloader. */
  reset(dfu: number): void {
    const { leaveBootloader, finishUpload } = this.#context.terms;
    const stays = dfu === 1;
    if (this.#step === 'uploading' && !stays) {
      this.mistake(`${leaveBootloader} came before ${finishUpload} had succeeded`);
    }
    if (dfu > 1) this.mistake(`dfu is ${dfu}, which the bootloader takes for 0, a normal reset`);
    this.#context.reset(stays ? 'bootloader' : 'application');
  }

  mistake(why: string): void {
    this.#context.mistake('dfu-sequence', why);
  }
}

/** The bootloader has one error for everything. */
function refuseFor(problem: UploadProblem | undefined): void {
  if (problem) throw new Refusal('bad-image', `the image is rejected: ${problem.why}`);
}
