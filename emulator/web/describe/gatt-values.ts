/** Names and readings for the attributes that people meet most: the ready-made peers' and the usual ones. */
import { printable } from '../../../gatt-db/input/input-error.ts';
import { OtaUuid } from '../../../stack/dfu/ota-database.ts';
import { SerialUuid } from '../../world/peers/echo.ts';
import type { ValueView } from '../protocol/node-state.ts';

/** The short ones are from the Bluetooth Assigned Numbers, 3.4 and 3.8. */
const NAMES = new Map([
  ['1800', 'Generic Access'],
  ['1801', 'Generic Attribute'],
  ['1802', 'Immediate Alert'],
  ['1809', 'Health Thermometer'],
  ['180a', 'Device Information'],
  ['180d', 'Heart Rate'],
  ['180f', 'Battery'],
  ['2a00', 'Device Name'],
  ['2a01', 'Appearance'],
  ['2a05', 'Service Changed'],
  ['2a06', 'Alert Level'],
  ['2a19', 'Battery Level'],
  ['2a1c', 'Temperature Measurement'],
  ['2a1d', 'Temperature Type'],
  ['2a23', 'System ID'],
  ['2a24', 'Model Number'],
  ['2a25', 'Serial Number'],
  ['2a26', 'Firmware Revision'],
  ['2a29', 'Manufacturer Name'],
  ['2a37', 'Heart Rate Measurement'],
  ['2a38', 'Body Sensor Location'],
  ['2b29', 'Client Supported Features'],
  ['2b2a', 'Database Hash'],
  [SerialUuid.service, 'Serial'],
  [SerialUuid.rx, 'Serial RX'],
  [SerialUuid.tx, 'Serial TX'],
  [OtaUuid.service, 'OTA'],
  [OtaUuid.control, 'OTA Control'],
  [OtaUuid.data, 'OTA Data'],
]);

type Reading = (value: Buffer) => string | undefined;

/** In both measurements, bit 0 of the flags chooses the other unit or size. */
const READINGS = new Map<string, Reading>([
  ['2a19', (value) => (value.length === 1 ? `${value.readUInt8(0)}%` : undefined)],
  [
    '2a1c',
    (value) => {
      if (value.length < 5) return undefined;
      const degrees = Number(`${value.readIntLE(1, 3)}e${value.readInt8(4)}`);
      return `${degrees} ${value.readUInt8(0) & 1 ? '°F' : '°C'}`;
    },
  ],
  [
    '2a37',
    (value) => {
      const bytes = (value[0] ?? 0) & 1 ? 2 : 1;
      return value.length > bytes ? `${value.readUIntLE(1, bytes)} bpm` : undefined;
    },
  ],
]);

const asText: Reading = (value) => {
  const text = value.toString();
  const isText = value.length > 1 && !text.includes('\ufffd') && printable(text) === text;
  return isText ? `"${text}"` : undefined;
};

export function nameOfUuid(uuid: string): string | undefined {
  return NAMES.get(uuid);
}

/** Any bytes may be given. */
export function valueView(uuid: string, value: Buffer): ValueView {
  return { hex: value.toString('hex'), meaning: (READINGS.get(uuid) ?? asText)(value) };
}

/** Every database begins with the same two services, and people look for what is its own. */
export function ownServicesFirst<Service extends { readonly uuid: string }>(
  services: readonly Service[],
): Service[] {
  const rank = ({ uuid }: Service): number => ['1800', '1801'].indexOf(uuid);
  return services.toSorted((a, b) => rank(a) - rank(b));
}
