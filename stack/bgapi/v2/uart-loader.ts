/** The UART bootloader as a host sees it: it knows the dfu class alone. */
import { Bootloader } from '../../dfu/bootloader.ts';
import type { Boot, Program } from '../dialect.ts';
import { dispatch, type AnyHandler } from '../dispatch.ts';
import type { Handlers } from './classes/ncp.ts';
import { tables } from './messages/index.ts';
import { terms } from './terms.ts';

const HANDLERS: Readonly<Record<string, AnyHandler<Bootloader>>> = {
  dfu_flash_set_address: (loader, { address }) => loader.setAddress(address),
  dfu_flash_upload: (loader, { data }) => loader.write(data),
  dfu_flash_upload_finish: (loader) => loader.finish(),
  dfu_reset: (loader, { dfu }) => loader.reset(dfu),
} satisfies Handlers<'dfu', Bootloader>;

export function startUartLoader({ context, version, emit }: Boot): Program {
  const loader = new Bootloader({ ...context, terms });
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
      const handler = HANDLERS[command.name];
      if (handler) return dispatch(tables, handler, loader, command);
      loader.mistake(
        `${command.name} gets no answer: the bootloader knows dfu commands only, and ${terms.leaveBootloader} leaves it`,
      );
      return undefined;
    },
  };
}
