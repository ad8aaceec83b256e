/** The UART bootloader as a host sees it: it knows the commands that upload an image, and those that leave it. */
import { Bootloader } from '../../dfu/bootloader.ts';
import type { Terms } from '../../facts/terms.ts';
import type { Boot, Program, Tables } from '../dialect.ts';
import { dispatch, type AnyHandler } from '../dispatch.ts';
import type { CommonHandlers } from './types.ts';

type LoaderHandlers = Readonly<Record<string, AnyHandler<Bootloader>>>;

const UPLOAD: CommonHandlers<
  'dfu_flash_set_address' | 'dfu_flash_upload' | 'dfu_flash_upload_finish',
  Bootloader
> = {
  dfu_flash_set_address: (loader, { address }) => loader.setAddress(address),
  dfu_flash_upload: (loader, { data }) => loader.write(data),
  dfu_flash_upload_finish: (loader) => loader.finish(),
};

export function startUartLoader(
  tables: Tables,
  terms: Terms,
  resets: LoaderHandlers,
  { context, version, emit }: Boot,
): Program {
  const loader = new Bootloader({ ...context, terms });
  const handlers: LoaderHandlers = { ...UPLOAD, ...resets };
  if (!context.store.application.intact) {
    const why = 'a broken upload has overwritten the application; upload a whole image';
    emit({
      kind: 'event',
      name: 'dfu_boot_failure',
      params: { reason: tables.results.of('bad-image') },
      why,
    });
  }
  emit({ kind: 'event', name: 'dfu_boot', params: { version: version.bootloader } });
  return {
    execute(command) {
      const handler = handlers[command.name];
      if (handler) return dispatch(tables, handler, loader, command);
      loader.mistake(
        `${command.name} gets no answer: the bootloader knows dfu commands only, and ${terms.leaveBootloader} leaves it`,
      );
      return undefined;
    },
  };
}
