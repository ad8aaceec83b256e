/** One node in detail. Looking changes nothing. */
import { counted } from '../../../gatt-db/input/counted.ts';
import { printable } from '../../../gatt-db/input/input-error.ts';
import { readName } from '../../../radio/advertising-data.ts';
import { hex } from '../../../radio/base/bytes.ts';
import { MS } from '../../../radio/base/clock.ts';
import type { Link } from '../../../radio/link.ts';
import type { SubeventLayout } from '../../../radio/periodic.ts';
import type { AdvertisingParameters } from '../../../radio/radio.ts';
import type { Security } from '../../../stack/core/connection.ts';
import { SecurityLevel } from '../../../stack/facts/connection.ts';
import type { Keys } from '../../../stack/sm/keys.ts';
import type { Firmware } from '../../../stack/system/firmware.ts';
import type { Node } from '../../world/core/node.ts';
import { Device } from '../../world/device/device.ts';
import type { World } from '../../world/world.ts';
import type {
  AdvertisingDataView,
  AdvertisingView,
  ChipView,
  ConnectionView,
  NodeState,
} from '../protocol/node-state.ts';
import type { Field } from '../protocol/rows.ts';
import { decodeAdvertisingData } from './advertising-data.ts';
import { servicesOf, storeView } from './stored-values.ts';

/** The name of the node that has an address, or else the address. */
function nameAt(world: World, address: string): string {
  for (const node of world.nodes.values()) if (node.address === address) return node.name;
  return address;
}

function dataView(data: Buffer): AdvertisingDataView {
  return { hex: data.toString('hex'), decoded: decodeAdvertisingData(data) };
}

function formatOf({ legacy, connectable, scannable, directed, train, cte }: AdvertisingParameters): string {
  const traits = [
    legacy ? 'legacy' : 'extended',
    connectable && 'connectable',
    scannable && 'scannable',
    directed && `directed to ${directed.target.value}`,
    train && 'periodic',
    cte && 'with a tone',
  ];
  return traits.filter(Boolean).join(', ');
}

function advertisingView(parameters: AdvertisingParameters): AdvertisingView {
  const { sid, intervalUs, txPowerDbm, data, scanResponse } = parameters;
  const name = readName(data) ?? readName(scanResponse);
  return {
    set: sid,
    format: formatOf(parameters),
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
    channels: firmware.l2cap
      .channels(handle)
      .all.map(({ localCid, status }): Field => [`L2CAP ${hex(localCid, 4)}`, status]),
  }));
}

function describeTrain(intervalUs: number, layout: SubeventLayout | undefined): string {
  return `every ${intervalUs / MS} ms${layout ? `, with responses in ${counted(layout.subevents, 'subevent')}` : ''}`;
}

function periodicOf(world: World, { gap: { sets, syncs } }: Firmware): Field[] {
  return [
    ...sets.trains.map(({ set, intervalUs, layout }): Field => [
      `Set ${set}`,
      describeTrain(intervalUs, layout),
    ]),
    ...syncs.all.map(({ handle, name, info }): Field => [
      `Sync ${handle}`,
      `set ${name.sid} of ${nameAt(world, name.address.value)}, ${info ? describeTrain(info.intervalUs, info.layout) : 'not yet found'}`,
    ]),
  ];
}

function activitiesOf(world: World, { gap: { initiator, links }, connections, sm }: Firmware): Field[] {
  const { handle, peer } = initiator;
  const unloaded = connections.all.filter((each) => sm.externalBonds?.isLoading(each.handle));
  const activities: (Field | false)[] = [
    peer !== undefined && ['Connecting', `to ${nameAt(world, peer)}, as connection ${String(handle)}`],
    links.analysis.running && ['Analyzer', 'following a link of others'],
    ...unloaded.map((each): Field => [
      'Bonding data',
      `awaited from the host, for connection ${each.handle}`,
    ]),
  ];
  return activities.filter((activity) => activity !== false);
}

function filterListsOf(world: World, { gap: { peers } }: Firmware): Field[] {
  const lists = { Accept: peers.acceptList.entries, Resolving: peers.resolvingList.identities };
  return Object.entries(lists)
    .filter(([, addresses]) => addresses.length > 0)
    .map(([list, addresses]) => [
      list,
      addresses.map((address) => (address ? nameAt(world, address.value) : 'anonymous')).join(', '),
    ]);
}

function describeKeys(keys: Keys | undefined): string {
  if (!keys) return 'whitelist only';
  const { secureConnections, authenticated } = keys.strength;
  return `${secureConnections ? 'Secure Connections' : 'legacy'}${authenticated ? ', authenticated' : ''}`;
}

function chipView(world: World, { chip, dialect }: Device): ChipView {
  const { state, firmware, hardware } = chip;
  const bonds = firmware?.sm.bonds.directory.entries ?? [];
  return {
    api: dialect.messages.title,
    state,
    services: firmware ? servicesOf(firmware.gatt) : [],
    activities: firmware ? activitiesOf(world, firmware) : [],
    periodic: firmware ? periodicOf(world, firmware) : [],
    filterLists: firmware ? filterListsOf(world, firmware) : [],
    hostKeepsBonds: firmware?.sm.externalBonds !== undefined,
    bonds: bonds.map(({ handle, address, keys }) => ({
      handle,
      peer: nameAt(world, address.value),
      strength: describeKeys(keys),
    })),
    timers: firmware?.softTimers.running ?? [],
    store: storeView(hardware.store),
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
