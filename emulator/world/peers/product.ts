import { buildTable } from '../../../gatt-db/build.ts';
import type { ServiceDefinition } from '../../../gatt-db/definition.ts';
import type { AttributeTable } from '../../../gatt-db/table.ts';
import { formatUuid, Uuids } from '../../../gatt-db/uuid.ts';
import { uint16 } from '../../../radio/base/bytes.ts';
import type { ProductSpec } from '../../config/peers.ts';

/** From Bluetooth Assigned Numbers. */
export const Appearance = { unknown: 0, phone: 0x0040, thermometer: 0x0300, heartRateBelt: 0x0341 } as const;

/** The Device Information service, with the manufacturer and the model. */
export function deviceInformation({ kind }: { readonly kind: string }): ServiceDefinition {
  return {
    uuid: '180a',
    characteristics: [
      { uuid: '2a29', text: 'virtual-gecko', constant: true },
      { uuid: '2a24', text: kind, constant: true },
    ],
  };
}

/** The database of a ready-made peer: its own services, behind the two that every product has. */
export function productTable(
  { name, deviceName = name }: ProductSpec,
  appearance: number,
  services: readonly ServiceDefinition[],
): AttributeTable {
  const genericAccess: ServiceDefinition = {
    uuid: formatUuid(Uuids.genericAccess),
    characteristics: [
      { uuid: formatUuid(Uuids.deviceName), text: deviceName, constant: true },
      { uuid: formatUuid(Uuids.appearance), hex: uint16(appearance).toString('hex'), constant: true },
    ],
  };
  return buildTable({ genericAttributeService: true, services: [genericAccess, ...services] });
}
