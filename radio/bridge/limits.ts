/** What an adapter cannot do. Each check throws `Unsupported` with the reason; docs/bridge.md has the table. */
import { AddressType, sameAddress, type Address } from '../address.ts';
import { adFields, AdType } from '../advertising-data.ts';
import { hex } from '../base/bytes.ts';
import { ALL_DATA_CHANNELS, ALL_PRIMARY_CHANNELS } from '../channel-map.ts';
import type { Role } from '../link.ts';
import { Unsupported, type AdvertisingParameters, type RadioSettings, type ScanWindow } from '../radio.ts';
import type { Adapter } from './messages.ts';

/** What the public API can advertise, and the hints that can be left out with no loss of content. */
const API_AD_TYPES: readonly number[] = [
  AdType.someUuids16,
  AdType.allUuids16,
  AdType.someUuids128,
  AdType.allUuids128,
  AdType.shortenedName,
  AdType.completeName,
  AdType.flags,
  AdType.txPowerLevel,
  AdType.connectionIntervalRange,
  AdType.appearance,
];

export function cannot(what: string): never {
  throw new Unsupported(`the bridge to a real adapter cannot ${what}`);
}

/** Refuses on the API path, where the system's own stack stands between the bridge and the adapter. */
export function requireHci({ path }: Adapter, what: string): void {
  if (path === 'api') cannot(`${what}, because the system's Bluetooth stack owns that here`);
}

export function checkPairing(adapter: Adapter, role: Role): void {
  requireHci(adapter, 'pair');
  if (adapter.shared && role === 'peripheral')
    cannot('pair as peripheral, because the system answers for an adapter that it shares');
}

function checkAddress(adapter: Adapter, address: Address): void {
  if (!sameAddress(address, adapter.address ?? { ...address, type: AddressType.public }))
    cannot(`use the address ${address.value}, only the adapter's own`);
}

export function checkAdvertising(adapter: Adapter, parameters: AdvertisingParameters): void {
  if (adapter.cannotAdvertise !== undefined) cannot(`advertise: ${adapter.cannotAdvertise}`);
  if (!parameters.legacy) cannot('send extended advertising');
  if (parameters.cte) cannot('send a constant tone extension');
  if (parameters.filtersScans) cannot('filter scan requests');
  if (parameters.maxEvents !== 0) cannot('count advertising events; give a duration instead');
  checkAddress(adapter, parameters.address);
  if (parameters.directed) requireHci(adapter, 'advertise to one device');
  if (!parameters.connectable) requireHci(adapter, 'advertise without being connectable');
  if (parameters.channelMap !== ALL_PRIMARY_CHANNELS) requireHci(adapter, 'choose advertising channels');
  for (const { type } of [...adFields(parameters.data), ...adFields(parameters.scanResponse)]) {
    if (!API_AD_TYPES.includes(type)) requireHci(adapter, `advertise data of type ${hex(type)}`);
  }
}

export function checkScan(adapter: Adapter, window: ScanWindow & { readonly bothPhys?: boolean }): void {
  if (window.phy !== '1m' || window.bothPhys) cannot('listen on any PHY but 1M');
  if (window.channelMap !== ALL_PRIMARY_CHANNELS) cannot('choose the channels that it listens on');
  checkAddress(adapter, window.address);
}

/** The adapter keeps its own transmit power. The command that sets it has no way to report a failure. */
export function checkSettings(settings: Partial<RadioSettings>): void {
  const { halted, dataChannelMap, coex, featureExchangeAsCentral, featureExchangeAsPeripheral } = settings;
  if (featureExchangeAsCentral === false || featureExchangeAsPeripheral === false)
    cannot('skip the feature exchange');
  if (halted) cannot('halt the radio');
  if (dataChannelMap && !dataChannelMap.equals(ALL_DATA_CHANNELS)) cannot('choose data channels');
  if (coex) cannot('arbitrate with Wi-Fi');
}
