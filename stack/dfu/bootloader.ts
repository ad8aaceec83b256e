/**
 * The UART bootloader (manual, 2.4). It knows the dfu class alone, and takes one image for each boot. It
 * enforces none of the manual's steps, so a host that departs from them is only told so in the log.
 */
import { hex } from '../../radio/bytes.ts';
import { commands } from '../bgapi/commands.ts';
import { dispatch } from '../bgapi/dispatch.ts';
import type { Handlers } from '../bgapi/handler.ts';
import type { Command, CommandOfClass, Response } from '../bgapi/messages.ts';
import { results } from '../bgapi/results.ts';
import type { Context } from '../context.ts';
import type { Program } from '../program.ts';
import { Refusal } from '../refusal.ts';
import { Upload, type UploadProblem } from './upload.ts';

const WORD_BYTES = 4;
const UART_DFU_MODE = 1;

export class Bootloader implements Program {
  static readonly #handlers: Handlers<'dfu', Bootloader> = {
    dfu_flash_set_address: (loader, { address }) => loader.#setAddress(address),
    dfu_flash_upload: (loader, { data }) => loader.#write(data),
    dfu_flash_upload_finish: (loader) => loader.#finish(),
    dfu_reset: (loader, { dfu }) => loader.#reset(dfu),
  };

  readonly #context: Context;
  readonly #upload: Upload;
  #step: 'booted' | 'addressed' | 'uploading' | 'finished' = 'booted';

  constructor(context: Context, version: number) {
    this.#context = context;
    this.#upload = new Upload(context.store);
    if (!context.store.application.intact) {
      context.emit(
        'dfu_boot_failure',
        { reason: results.image_checksum_error },
        'a broken upload has overwritten the application; upload a whole image',
      );
    }
    context.emit('dfu_boot', { version });
  }

  execute(command: Command): Response | undefined {
    if (isDfu(command)) return dispatch(Bootloader.#handlers, this, command);
    this.#mistake(
      `${command.name} gets no answer: the bootloader knows dfu commands only, and dfu_reset leaves it`,
    );
    return undefined;
  }

  #setAddress(address: number): void {
    if (address !== 0) {
      this.#mistake(`address is ${hex(address, 8)}, but must be 0: the image itself says where it goes`);
    }
    if (this.#step === 'booted') this.#step = 'addressed';
    if (this.#step !== 'addressed') {
      this.#mistake('dfu_flash_set_address does not start the upload afresh; dfu_reset with dfu 1 does');
    }
  }

  #write(data: Buffer): void {
    if (this.#step === 'booted') this.#mistake('dfu_flash_upload came before dfu_flash_set_address');
    if (this.#step === 'finished') this.#mistake('dfu_flash_upload came after dfu_flash_upload_finish');
    if (data.length % WORD_BYTES !== 0) {
      this.#mistake(`data has ${data.length} bytes, but must have a multiple of ${WORD_BYTES}`);
    }
    this.#step = 'uploading';
    if (this.#upload.problem) {
      this.#mistake('data is thrown away, as the image was rejected; dfu_reset with dfu 1 starts afresh');
      return;
    }
    this.#upload.write(data);
    refuseFor(this.#upload.problem);
  }

  #finish(): void {
    refuseFor(this.#upload.shortfall);
    this.#step = 'finished';
  }

  #reset(dfu: number): void {
    if (this.#step === 'uploading' && dfu !== UART_DFU_MODE) {
      this.#mistake('dfu_reset came before dfu_flash_upload_finish had succeeded');
    }
    if (dfu > UART_DFU_MODE) this.#mistake(`dfu is ${dfu}, which the bootloader takes for 0, a normal reset`);
    this.#context.reset(dfu === UART_DFU_MODE ? 'bootloader' : 'application');
  }

  #mistake(why: string): void {
    this.#context.mistake('dfu-sequence', why);
  }
}

function isDfu(command: Command): command is Command & { readonly name: CommandOfClass<'dfu'> } {
  return commands[command.name].class === 'dfu';
}

/** The bootloader has one error for everything. */
function refuseFor(problem: UploadProblem | undefined): void {
  if (problem) throw new Refusal('image_checksum_error', `the image is rejected: ${problem.why}`);
}
