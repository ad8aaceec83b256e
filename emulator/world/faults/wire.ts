/** Faults of the serial link. A `command` trigger strikes the host's frame; any other, the chip's. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { MS } from '../../../radio/base/clock.ts';
import { HEADER_BYTES } from '../../../stack/bgapi/frame.ts';
import { durationUs } from '../../config/duration.ts';
import { bytesOf } from '../../config/fields.ts';
import type { Interceptor } from '../device/interceptors.ts';
import type { OutgoingFrame } from '../device/transmitter.ts';
import { alters, whileActive, type Actions } from './action.ts';
import type { Fault } from './fault.ts';
import { HostBuffer } from './host-buffer.ts';

const DEFAULT_GAP_US = 10 * MS;
const DEFAULT_HOST_BUFFER_BYTES = 64;
/** At the stock 115200 baud, for a wire that is given no speed. */
const STOCK_BYTE_US = 87;

/** A run of bytes on the wire, and the silence ahead of it. */
interface Piece {
  readonly bytes: Buffer;
  readonly gapUs?: number;
}

/** Takes over the chip's frames that trigger the fault, each at its first piece. */
export function altersFrames(fault: Fault, alter: Interceptor<OutgoingFrame>): () => void {
  const { outgoing } = fault.device.uart;
  return alters(fault, ({ count, strikes }) =>
    outgoing.override(
      (frame, next) =>
        frame.message && !frame.continues && strikes(frame.message) ? alter(frame, next) : next(frame),
      ({ message }) => message && count(message),
    ),
  );
}

/** Puts other bytes on the wire in the place of a frame. */
function rewrites(fault: Fault, rewrite: (frame: Buffer) => Piece[]): () => void {
  const { incoming, receiver } = fault.device.uart;
  if (fault.trigger !== 'command') {
    return altersFrames(fault, (frame, next) =>
      rewrite(frame.bytes).forEach((piece, index) => next({ ...frame, ...piece, continues: index > 0 })),
    );
  }
  return alters(fault, ({ count, strikes }) =>
    incoming.override(
      (frame, next) => (strikes(frame.message) ? receiver.putBack(rewrite(frame.bytes)) : next(frame)),
      ({ message }) => count(message),
    ),
  );
}

export const wireActions: Actions<
  'drop-bytes' | 'corrupt-bytes' | 'insert-bytes' | 'split' | 'delay' | 'stall' | 'overrun' | 'unplug'
> = {
  'drop-bytes': (fault, { offset = 0, count = 1 }) =>
    rewrites(fault, (frame) => [
      { bytes: Buffer.concat([frame.subarray(0, offset), frame.subarray(offset + count)]) },
    ]),

  'corrupt-bytes': (fault, { offset, count = 1, mask }) =>
    rewrites(fault, (frame) => {
      const start = offset ?? fault.random.below(frame.length);
      const bytes = Buffer.from(frame);
      for (let i = start; i < Math.min(start + count, bytes.length); i++) {
        bytes[i] = bytes.readUInt8(i) ^ (mask ?? 1 + fault.random.below(0xff));
      }
      return [{ bytes }];
    }),

  'insert-bytes': (fault, { offset = 0, bytes }) =>
    rewrites(fault, (frame) => [
      { bytes: Buffer.concat([frame.subarray(0, offset), bytesOf(bytes), frame.subarray(offset)]) },
    ]),

  split: (fault, { offset = HEADER_BYTES / 2, gap }) =>
    rewrites(fault, (frame) => [
      { bytes: frame.subarray(0, offset) },
      { bytes: frame.subarray(offset), gapUs: gap === undefined ? DEFAULT_GAP_US : durationUs(gap) },
    ]),

  delay: (fault, { by }) => rewrites(fault, (bytes) => [{ bytes, gapUs: durationUs(by) }]),

  stall(fault) {
    const { transmitter } = fault.device.uart;
    return whileActive(fault, () => transmitter.stall());
  },

  overrun(fault, { rate, buffer = DEFAULT_HOST_BUFFER_BYTES }) {
    const { uart, context } = fault.device;
    const host = new HostBuffer(buffer, rate, uart.byteUs || STOCK_BYTE_US);
    let hasLost = false;
    const overrun: Interceptor<Buffer> = (bytes, next) => {
      const kept = host.accept(bytes, context.clock.nowUs);
      if (kept.length < bytes.length && !hasLost) {
        hasLost = true;
        context.observe({
          kind: 'note',
          why: `the host's buffer is full and bytes are being lost, ${fault.why}`,
        });
      }
      if (kept.length > 0) next(kept);
    };
    return whileActive(fault, () => uart.wire.override(overrun));
  },

  unplug(fault) {
    const { node } = fault;
    const { line } = node;
    if (!line) throw new InputError(`this fault needs a port, and ${node.name} is a ${node.kind}`);
    // A dongle draws its power from the plug.
    return whileActive(fault, () => {
      const plugIn = line.unplug();
      const powerOn = fault.world.power.holdOff(node);
      return () => {
        plugIn();
        powerOn();
      };
    });
  },
};
