/** Faults of the flash memory. */
import { FlashError, usedBytes } from '../../../ps-store/store.ts';
import { onNextOccurrence, whileActive, type Actions } from './action.ts';
import { silence } from './chip.ts';

export const flashActions: Actions<'flash-full' | 'flash-error' | 'power-cut'> = {
  'flash-full'(fault) {
    const { flashWrites, chip } = fault.device;
    return whileActive(fault, () =>
      flashWrites.override((contents, next) => {
        const grows = usedBytes(contents.entries) > usedBytes(chip.hardware.store.entries);
        if (grows) throw new FlashError('full', `the store has no room, ${fault.why}`);
        next(contents);
      }),
    );
  },

  'flash-error'(fault) {
    const { flashWrites } = fault.device;
    return onNextOccurrence(fault, ({ count, strikes }) =>
      flashWrites.override((contents, next) => {
        if (strikes()) throw new FlashError('failed', `the flash write failed, ${fault.why}`);
        next(contents);
      }, count),
    );
  },

  'power-cut'(fault, { keeps }) {
    const { device } = fault;
    return onNextOccurrence(fault, ({ count, strikes }) =>
      device.flashWrites.override((contents, next) => {
        if (!strikes()) {
          next(contents);
          return;
        }
        if (keeps === undefined ? fault.random.chance(0.5) : keeps === 'new') next(contents);
        // The firmware runs on to the end of this instant, so it must not be heard or write again.
        silence(device);
        const cut = (): never => {
          throw new FlashError('failed', `the power failed, ${fault.why}`);
        };
        const restore = device.flashWrites.override(cut);
        device.context.clock.after(0, () => {
          restore();
          fault.world.power.reset(device);
        });
        cut();
      }, count),
    );
  },
};
