/** A chip's attribute values and its store. A trace asks for them at every instant, so what has not changed is reused. */
import { printable } from '../../../gatt-db/input/input-error.ts';
import type { Attribute } from '../../../gatt-db/table.ts';
import { formatUuid } from '../../../gatt-db/uuid.ts';
import { SystemKey } from '../../../ps-store/keys.ts';
import { ENTRY_OVERHEAD_BYTES } from '../../../ps-store/store.ts';
import type { PsStore } from '../../../ps-store/store.ts';
import type { Gatt } from '../../../stack/gatt/gatt.ts';
import { FIRST_ENTRY_KEY } from '../../../stack/sm/bonds.ts';
import { MAX_ENTRIES } from '../../../stack/sm/records.ts';
import type { CharacteristicView, ChipView, ServiceView, StoreEntryView } from '../protocol/node-state.ts';
import { nameOfUuid, ownServicesFirst, valueView } from './gatt-values.ts';

const SYSTEM_KEYS = new Map<number, string>(Object.entries(SystemKey).map(([name, key]) => [key, name]));

const serviceNames = new WeakMap<Attribute, Omit<ServiceView, 'characteristics'>>();
const characteristics = new WeakMap<Attribute, CharacteristicView>();
/** A store gets a new map at each write. */
const stores = new WeakMap<PsStore['entries'], StoreEntryView[]>();

function named(uuidBytes: Buffer, id: string | undefined): { uuid: string; name: string | undefined } {
  const uuid = formatUuid(uuidBytes);
  return { uuid, name: nameOfUuid(uuid) ?? (id && printable(id)) };
}

function characteristicView(attribute: Attribute, value: Buffer | undefined): CharacteristicView {
  const known = characteristics.get(attribute);
  if (known && known.value?.hex === value?.toString('hex')) return known;
  const { uuid, name } = known ?? named(attribute.type, attribute.id);
  const view = { handle: attribute.handle, uuid, name, value: value && valueView(uuid, value) };
  characteristics.set(attribute, view);
  return view;
}

/** The table is read anew each time, since a host can change it while the chip runs. */
export function servicesOf({ local }: Gatt): ServiceView[] {
  const services: (ServiceView & { characteristics: CharacteristicView[] })[] = [];
  for (const attribute of local.database.table.attributes) {
    const { id, kind, storage, initialValue } = attribute;
    if (!local.database.isVisible(attribute)) continue;
    if (kind === 'service') {
      const names = serviceNames.get(attribute) ?? named(initialValue, id);
      serviceNames.set(attribute, names);
      services.push({ ...names, characteristics: [] });
    } else if (kind === 'value') {
      const value = storage === 'user' ? undefined : local.valueOf(attribute);
      services.at(-1)?.characteristics.push(characteristicView(attribute, value));
    }
  }
  return ownServicesFirst(services);
}

function storeEntryView([key, value]: [number, Buffer]): StoreEntryView {
  const entry = { key, bytes: ENTRY_OVERHEAD_BYTES + value.length, value: value.toString('hex') };
  const bonding = key - FIRST_ENTRY_KEY;
  if (bonding >= 0 && bonding < MAX_ENTRIES)
    return { ...entry, owner: 'bond', label: `bonding ${bonding}`, value: undefined };
  const label = SYSTEM_KEYS.get(key);
  if (label === undefined) return { ...entry, owner: 'user', label: 'user key' };
  return { ...entry, owner: 'system', label, ...(key === SystemKey.device_irk && { value: undefined }) };
}

export function storeView({ capacityBytes, entries }: PsStore): ChipView['store'] {
  const views = stores.get(entries) ?? [...entries].map(storeEntryView);
  stores.set(entries, views);
  return { capacityBytes, entries: views };
}
