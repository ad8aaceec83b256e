/** One node in detail. Looking changes nothing. */
import { printable } from '../../../gatt-db/input/input-error.ts';
import { formatUuid } from '../../../gatt-db/uuid.ts';
import { SystemKey } from '../../../ps-store/keys.ts';
import { ENTRY_OVERHEAD_BYTES } from '../../../ps-store/store.ts';
import type { Link } from '../../../radio/link.ts';
import type { AdvertisingParameters } from '../../../radio/radio.ts';

import type { Security } from '../../../stack/core/connection.ts';
import { SecurityLevel } from '../../../stack/facts/connection.ts';
import { readName } from '../../../stack/gap/shared/ad-structures.ts';
import { FIRST_ENTRY_KEY } from '../../../stack/sm/bonds.ts';
import type { Keys } from '../../../stack/sm/keys.ts';
import { MAX_ENTRIES } from '../../../stack/sm/records.ts';
import type { Firmware } from '../../../stack/system/firmware.ts';

import type { Node } from '../../world/core/node.ts';
import { Device } from '../../world/device/device.ts';
import type { World } from '../../world/world.ts';
import { nameOfUuid, ownServicesFirst, valueView } from './gatt-values.ts';
import { decodeAdvertisingData } from './advertising-data.ts';
import type {
  AdvertisingDataView,
  AdvertisingView,
  CharacteristicView,
  ChipView,
  ConnectionView,
  NodeState,
  ServiceView,
  StoreEntryView,
} from '../protocol/node-state.ts';
import { counted } from '../../../gatt-db/input/counted.ts';
import { MS } from '../../../radio/base/clock.ts';
import { type SubeventLayout } from '../../../radio/periodic.ts';
import { type Field } from '../protocol/rows.ts';

const SYSTEM_KEYS = new Map<number, string>(Object.entries(SystemKey).map(([name, key]) => [key, name]));

/** The name of the node that has an address, or else the address. */
function nameAt(world: World, address: string): string {
  for (const node of world.nodes.values()) if (node.address === address) return node.name;
  return address;
}

function dataView(data: Buffer): AdvertisingDataView {
  return { hex: data.toString('hex'), decoded: decodeAdvertisingData(data) };
}

function advertisingView(parameters: AdvertisingParameters): AdvertisingView {
  const {
    sid,
    legacy,
    connectable,
    scannable,
    directed,
    train,
    cte,
    intervalUs,
    txPowerDbm,
    data,
    scanResponse,
  } = parameters;
  const traits = [legacy ? 'legacy' : 'extended', connectable && 'connectable', scannable && 'scannable'];
  const name = readName(data) ?? readName(scanResponse);
  return {
    set: sid,
    format: [
      ...traits,
      directed && `directed to ${directed.target.value}`,
      train && 'periodic',
      cte && 'with a tone',
    ]
      .filter(Boolean)
      .join(', '),
    address: parameters.address.value,
    intervalUs,
    txPowerDbm,
    name: name && printable(name),
    data: dataView(data),
    scanResponse: dataView(scanResponse),
  };
}

function linkView(link: Link, peer: string): ConnectionView {
  const { role, timing, phy, rssiDbm, txOctets, power, subrating } = link;
  const factor = subrating?.current.factor ?? 1;
  return {
    peer,
    role,
    intervalUs: timing.intervalUs,
    timeoutUs: timing.timeoutUs,
    phy,
    rssiDbm,
    dataLengthBytes: txOctets,
    txPowerDbm: power?.levelDbm,
    subrateFactor: factor > 1 ? factor : undefined,
  };
}

function describeSecurity({ level, bonded }: Security): string {
  if (level === SecurityLevel.none) return 'not encrypted';
  return `${level === SecurityLevel.encrypted ? 'encrypted' : 'authenticated'}${bonded ? ', bonded' : ''}`;
}

function connectionsOf(world: World, node: Node, firmware: Firmware | undefined): ConnectionView[] {
  if (!firmware)
    return node.radio?.links.map((link) => linkView(link, nameAt(world, link.peerAddress.value))) ?? [];
  return firmware.connections.all.map(({ handle, link, peer, security }) => ({
    ...linkView(link, nameAt(world, peer.value)),
    handle,
    mtu: firmware.gatt.server(handle).bearer.mtu,
    security: describeSecurity(security),
    l2capChannels: firmware.l2cap.channels(handle).count,
  }));
}

function servicesOf({ gatt: { local } }: Firmware): ServiceView[] {
  const services: (ServiceView & { characteristics: CharacteristicView[] })[] = [];
  for (const attribute of local.database.table.attributes) {
    if (!local.database.isVisible(attribute)) continue;
    const { handle, id, kind, type, storage, initialValue } = attribute;
    const uuid = formatUuid(kind === 'service' ? initialValue : type);
    const name = nameOfUuid(uuid) ?? (id && printable(id));
    if (kind === 'service') services.push({ uuid, name, characteristics: [] });
    if (kind !== 'value') continue;
    const value = storage === 'user' ? undefined : valueView(uuid, local.valueOf(attribute));
    services.at(-1)?.characteristics.push({ handle, uuid, name, value });
  }
  return ownServicesFirst(services);
}

function describeKeys(keys: Keys | undefined): string {
  if (!keys) return 'whitelist only';
  const { secureConnections, authenticated } = keys.strength;
  return `${secureConnections ? 'Secure Connections' : 'legacy'}${authenticated ? ', authenticated' : ''}`;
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

function chipView(world: World, { chip, dialect }: Device): ChipView {
  const { state, firmware, hardware } = chip;
  const { capacityBytes, entries } = hardware.store;
  const bonds = firmware?.sm.bonds.directory.entries ?? [];
  return {
    api: dialect.messages.title,
    state,
    services: firmware ? servicesOf(firmware) : [],
    periodic: [],
    filterLists: [],
    bonds: bonds.map(({ handle, address, keys }) => ({
      handle,
      peer: nameAt(world, address.value),
      strength: describeKeys(keys),
    })),
    timers: firmware?.softTimers.running ?? [],
    store: { capacityBytes, entries: [...entries].map(storeEntryView) },
  };
}

export function nodeStateOf(world: World, node: Node): NodeState {
  const { name, kind, address, radio } = node;
  const device = node instanceof Device ? node : undefined;
  return {
    name,
    kind,
    address,
    advertising: radio?.advertisements.map(advertisingView) ?? [],
    scanning: radio?.scanning ?? false,
    connections: connectionsOf(world, node, device?.chip.firmware),
    chip: device && chipView(world, device),
  };
}
