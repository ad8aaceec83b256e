/** A thermometer with the Health Thermometer service. */
import type { ServiceDefinition } from '../../../gatt-db/definition.ts';
import { pack } from '../../../radio/base/bytes.ts';
import { durationMs } from '../../config/duration.ts';
import type { PeerOf } from '../../config/peers.ts';
import { inTurn, Notifier } from './notifier.ts';
import { Appearance, deviceInformation, productTable } from './product.ts';
import type { Profile } from './server.ts';

const FLAGS_CELSIUS = 0;
/** Thousandths of a degree, as the vendor's example sends, and so as some hosts assume. */
const EXPONENT = -3;

const HEALTH_THERMOMETER: ServiceDefinition = {
  uuid: '1809',
  advertise: true,
  characteristics: [{ id: 'temperature', uuid: '2a1c', properties: ['indicate'], length: 5 }],
};

export function thermometer(spec: PeerOf<'thermometer'>): Profile {
  const { celsius = 21, every = '1s' } = spec;
  let measurements = [celsius].flat().map(measurement);
  let restart: (() => void) | undefined;
  return {
    table: productTable(spec, Appearance.thermometer, [HEALTH_THERMOMETER, deviceInformation(spec)]),
    app(chip) {
      restart = new Notifier(chip).measure(chip.handle('temperature'), durationMs(every), () =>
        inTurn(measurements),
      );
    },
    settable: {
      keys: ['celsius'],
      prepare: (values) => () => {
        measurements = [values.celsius ?? celsius].flat().map(measurement);
        restart?.();
      },
    },
  };
}

/** The flags, and an IEEE 11073 float: a mantissa of 24 bits and a decimal exponent of 8. */
function measurement(celsius: number): Buffer {
  const mantissa = Buffer.alloc(3);
  mantissa.writeIntLE(Math.round(celsius * 10 ** -EXPONENT), 0, mantissa.length);
  return pack(FLAGS_CELSIUS, mantissa, EXPONENT);
}
