import { buildTable } from './build.ts';
import type { AttributeTable } from './table.ts';

/** The database of the vendor's prebuilt NCP image: the name is at handle 11, the appearance at 13. */
export const STOCK_TABLE: AttributeTable = buildTable({
  genericAttributeService: true,
  services: [
    {
      uuid: '1800',
      characteristics: [
        { id: 'device_name', uuid: '2a00', properties: ['read', 'write'], text: 'BLE Device' },
        { uuid: '2a01', hex: '0003', constant: true },
      ],
    },
  ],
});
