/** A chest strap with the Heart Rate and Battery services. */
import type { ServiceDefinition } from '../../../gatt-db/definition.ts';
import { pack, uint16 } from '../../../radio/base/bytes.ts';
import { clamp } from '../../../radio/base/clamp.ts';
import { durationMs } from '../../config/duration.ts';
import type { PeerOf } from '../../config/peers.ts';
import type { AppChip } from '../scripts/app.ts';
import { inTurn, Notifier } from './notifier.ts';
import { Appearance, deviceInformation, productTable } from './product.ts';
import type { Profile } from './server.ts';

const Flags = { oneByte: 0, twoBytes: 1 } as const;
const RESTING_BPM = { least: 60, most: 90 } as const;
const FULL_BATTERY = 100;
const ON_THE_CHEST = '01';

const HEART_RATE: ServiceDefinition = {
  uuid: '180d',
  advertise: true,
  characteristics: [
    { id: 'heart_rate', uuid: '2a37', properties: ['notify'], length: 3, variableLength: true },
    { id: 'sensor_location', uuid: '2a38', hex: ON_THE_CHEST, constant: true },
  ],
};

function batteryService(level: Buffer): ServiceDefinition {
  return {
    uuid: '180f',
    advertise: true,
    characteristics: [
      { id: 'battery_level', uuid: '2a19', properties: ['read', 'notify'], hex: level.toString('hex') },
    ],
  };
}

export function heartRate(spec: PeerOf<'heart-rate'>): Profile {
  let { bpm, battery = FULL_BATTERY } = spec;
  let running: { restart: () => void; showLevel: () => void } | undefined;
  const services = [HEART_RATE, batteryService(pack(battery)), deviceInformation(spec)];
  return {
    table: productTable(spec, Appearance.heartRateBelt, services),
    app(chip) {
      const notifier = new Notifier(chip);
      const restart = notifier.measure(chip.handle('heart_rate'), durationMs(spec.every ?? '1s'), () =>
        bpm === undefined ? wandering(chip) : inTurn([bpm].flat().map(measurement)),
      );
      const batteryLevel = chip.handle('battery_level');
      notifier.offer(batteryLevel, () => {
        notifier.send(batteryLevel, pack(battery));
      });
      const showLevel = (): void => {
        const value = pack(battery);
        chip.attempt('gatt_server_write_attribute_value', { attribute: batteryLevel, offset: 0, value });
        notifier.send(batteryLevel, value);
      };
      if (battery !== (spec.battery ?? FULL_BATTERY)) showLevel();
      running = { restart, showLevel };
    },
    settable: {
      keys: ['bpm', 'battery'],
      prepare: (values) => (isRunning) => {
        ({ bpm = bpm, battery = battery } = values);
        if (values.bpm !== undefined) running?.restart();
        if (values.battery !== undefined && isRunning) running?.showLevel();
      },
    },
  };
}

/** Up a beat, down a beat or the same, from the middle of the resting range. */
function* wandering(chip: AppChip): Generator<Buffer, never> {
  const { least, most } = RESTING_BPM;
  let bpm = (least + most) / 2;
  for (;;) {
    yield measurement(bpm);
    bpm = clamp(bpm + Math.round(2 * chip.random() - 1), least, most);
  }
}

function measurement(bpm: number): Buffer {
  return bpm > 0xff ? pack(Flags.twoBytes, uint16(bpm)) : pack(Flags.oneByte, bpm);
}
