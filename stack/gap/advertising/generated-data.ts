/** The data that the stack builds from the GATT database, in the six steps that the manual lists. */
import type { Database } from '../../../gatt-db/database.ts';
import type { Attribute } from '../../../gatt-db/table.ts';
import { sameUuid, Uuids, type Uuid } from '../../../gatt-db/uuid.ts';
import {
  AD_HEADER_BYTES,
  AdFlag,
  adStructure,
  AdType,
  MAX_LEGACY_DATA_BYTES,
} from '../../../radio/advertising-data.ts';
import { NO_BYTES, pack } from '../../../radio/base/bytes.ts';
import { txPowerLevel } from '../device-state/tx-power.ts';
import { MAX_CONNECTABLE_BYTES, type Format } from './rules.ts';
import type { Payload } from './settings.ts';

/** With less free space than this, a name that does not fit moves to the scan response. */
const MIN_SHORTENED_NAME_SPACE = 6;
/** Two intervals of 0xffff, which mean "no preference". */
const ANY_INTERVAL_RANGE = Buffer.alloc(4, 0xff);

const UUID_LISTS = [
  { uuidBytes: 2, maxCount: Infinity, some: AdType.someUuids16, all: AdType.allUuids16 },
  { uuidBytes: 16, maxCount: 1, some: AdType.someUuids128, all: AdType.allUuids128 },
] as const;

interface DataOptions {
  readonly format: Pick<Format, 'legacy' | 'scannable'>;
  readonly flags: number;

  readonly powerDeciDbm: number;
  readonly private: boolean;
}

export function generatePayload(database: Database, options: DataOptions): Payload {
  const { legacy, scannable } = options.format;
  const capacity = legacy ? MAX_LEGACY_DATA_BYTES : MAX_CONNECTABLE_BYTES;
  const visible = database.table.attributes.filter((attribute) => database.isVisible(attribute));
  const valueOf = (type: Uuid): Buffer | undefined => {
    const attribute = visible.find((each) => each.kind === 'value' && sameUuid(each.type, type));
    return attribute && database.valueOf(attribute);
  };
  const services = visible.filter(({ kind }) => kind === 'service');

  let data = pack(
    adStructure(AdType.flags, Buffer.of(options.flags | AdFlag.noBrEdr)),
    txPowerField(services, options.powerDeciDbm),
    intervalRangeField(valueOf(Uuids.preferredConnectionParameters)),
  );
  for (const list of UUID_LISTS) data = pack(data, uuidListField(services, list, capacity - data.length));

  const name = options.private ? NO_BYTES : (valueOf(Uuids.deviceName) ?? NO_BYTES);
  const space = capacity - data.length;
  if (space < Math.min(AD_HEADER_BYTES + name.length, MIN_SHORTENED_NAME_SPACE) && legacy) {
    return { data, scanResponse: nameField(name, capacity) };
  }
  data = pack(data, nameField(name, space));
  // Scannable extended PDUs carry nothing but a scan response.
  return scannable && !legacy ? { data: NO_BYTES, scanResponse: data } : { data, scanResponse: NO_BYTES };
}

function txPowerField(services: readonly Attribute[], powerDeciDbm: number): Buffer {
  const hasService = services.some(({ initialValue }) => sameUuid(initialValue, Uuids.txPowerService));
  return hasService ? adStructure(AdType.txPowerLevel, txPowerLevel(powerDeciDbm)) : NO_BYTES;
}

/** The preferred connection parameters begin with the two intervals. */
function intervalRangeField(preferred: Buffer | undefined): Buffer {
  if (!preferred) return NO_BYTES;
  const { length } = ANY_INTERVAL_RANGE;
  const range = preferred.length < length ? ANY_INTERVAL_RANGE : preferred.subarray(0, length);
  return adStructure(AdType.connectionIntervalRange, range);
}

function uuidListField(
  services: readonly Attribute[],
  list: (typeof UUID_LISTS)[number],
  space: number,
): Buffer {
  const uuids = services
    .filter(({ advertised, initialValue }) => advertised && initialValue.length === list.uuidBytes)
    .map(({ initialValue }) => initialValue);
  const count = Math.min(uuids.length, list.maxCount, Math.floor((space - AD_HEADER_BYTES) / list.uuidBytes));
  if (count <= 0) return NO_BYTES;
  return adStructure(count === uuids.length ? list.all : list.some, pack(...uuids.slice(0, count)));
}

function nameField(name: Buffer, space: number): Buffer {
  const length = Math.min(name.length, space - AD_HEADER_BYTES);
  if (length <= 0) return NO_BYTES;
  const type = length === name.length ? AdType.completeName : AdType.shortenedName;
  return adStructure(type, name.subarray(0, length));
}
