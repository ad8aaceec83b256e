/** A chest strap with the Heart Rate and Battery services. */
import type { ServiceDefinition } from '../../gatt-db/definition.ts';
import { pack, uint16 } from '../../radio/bytes.ts';
import type { AppChip } from '../app/app.ts';
import { durationMs } from '../world/duration.ts';
import { DEFAULT_PERIOD, inTurn, measure, notifier } from './measurements.ts';
import { productTable } from './product.ts';
import type { PeerOf } from './schema.ts';
import type { Profile } from './server.ts';

const APPEARANCE = 0x0341;
const FULL_PERCENT = 100;
const Flags = { oneByte: 0, twoBytes: 1 } as const;
const RESTING_BPM = { least: 60, most: 90 } as const;
const ON_THE_CHEST = '01';

const HEART_RATE: ServiceDefinition = {
  uuid: '180d',
  advertise: true,
  characteristics: [
    { id: 'heart_rate', uuid: '2a37', properties: ['notify'], length: 3, variableLength: true },
    { id: 'sensor_location', uuid: '2a38', hex: ON_THE_CHEST, constant: true },
  ],
};

const BATTERY: ServiceDefinition = {
  uuid: '180f',
  advertise: true,
  characteristics: [{ id: 'battery_level', uuid: '2a19', properties: ['read', 'notify'], length: 1 }],
};

export function heartRate(spec: PeerOf<'heart-rate'>): Profile {
  const { bpm, battery = FULL_PERCENT, every = DEFAULT_PERIOD } = spec;
  return {
    table: productTable(spec, APPEARANCE, [HEART_RATE, BATTERY]),
    app(chip) {
      const readings = bpm === undefined ? wandering(chip) : inTurn(bpm);
      measure(chip, chip.handle('heart_rate'), durationMs(every), () => measurement(readings.next().value));

      const level = { attribute: chip.handle('battery_level'), offset: 0, value: pack(battery) };
      chip.call('gatt_server_write_attribute_value', level);
      const notifyLevel = notifier(chip, level.attribute, () => notifyLevel(level.value));
    },
  };
}

/** Up a beat, down a beat or the same, from the middle of the resting range. */
function* wandering(chip: AppChip): Generator<number, never> {
  const { least, most } = RESTING_BPM;
  for (let bpm = (least + most) / 2; ;) {
    yield bpm;
    bpm = Math.min(most, Math.max(least, bpm + Math.round(2 * chip.random() - 1)));
  }
}

function measurement(bpm: number): Buffer {
  return bpm > 0xff ? pack(Flags.twoBytes, uint16(bpm)) : pack(Flags.oneByte, bpm);
}
