/** A thermometer with the Health Thermometer service. */
import type { ServiceDefinition } from '../../gatt-db/definition.ts';
import { pack } from '../../radio/bytes.ts';
import { durationMs } from '../world/duration.ts';
import { DEFAULT_PERIOD, inTurn, measure } from './measurements.ts';
import { productTable } from './product.ts';
import type { PeerOf } from './schema.ts';
import type { Profile } from './server.ts';

const APPEARANCE = 0x0300;
const DEFAULT_CELSIUS = 21;
const FLAGS_CELSIUS = 0;
/** Temperatures go out in hundredths of a degree. */
const EXPONENT = -2;

const HEALTH_THERMOMETER: ServiceDefinition = {
  uuid: '1809',
  advertise: true,
  characteristics: [{ id: 'temperature', uuid: '2a1c', properties: ['indicate'], length: 5 }],
};

export function thermometer(spec: PeerOf<'thermometer'>): Profile {
  const { celsius = DEFAULT_CELSIUS, every = DEFAULT_PERIOD } = spec;
  return {
    table: productTable(spec, APPEARANCE, [HEALTH_THERMOMETER]),
    app(chip) {
      const readings = inTurn(celsius);
      measure(chip, chip.handle('temperature'), durationMs(every), () => measurement(readings.next().value));
    },
  };
}

/** The flags, and an IEEE 11073 float: a mantissa of 24 bits and a decimal exponent of 8. */
function measurement(celsius: number): Buffer {
  const mantissa = Buffer.alloc(3);
  mantissa.writeIntLE(Math.round(celsius * 10 ** -EXPONENT), 0, mantissa.length);
  return pack(FLAGS_CELSIUS, mantissa, EXPONENT);
}
