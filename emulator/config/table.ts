import { buildTable } from '../../gatt-db/build.ts';
import { STOCK_TABLE } from '../../gatt-db/stock.ts';
import type { AttributeTable } from '../../gatt-db/table.ts';
import type { DeviceSpec } from './schema.ts';

/** The table for a `gatt` key whose files, if it named any, have been read. */
export function tableOf(gatt: DeviceSpec['gatt'], stock = STOCK_TABLE): AttributeTable {
  if (typeof gatt === 'string' || Array.isArray(gatt)) throw new TypeError('the database must be read first');
  return gatt ? buildTable(gatt) : stock;
}
