/** Legacy scanning (Core Vol 4, Part E, 7.8.10 and 7.8.11). Extended advertising goes unreported. */
import { addressBytes, AddressType } from '../address.ts';
import { ALL_PRIMARY_CHANNELS } from '../channel-map.ts';
import { SLOT_US } from '../link.ts';
import type { AdvertisingReport, Scanner } from '../radio.ts';
import { addressKey } from './addresses.ts';
import type { Context } from './context.ts';
import { flag, HciRefusal, inRange, ownAddressType, readScanTiming } from './parameters.ts';
import { advertisingType, SCAN_RESPONSE_REPORT } from './protocol.ts';

/** When the duplicate filter is full, it forgets its oldest entry. */
const DUPLICATE_FILTER_SIZE = 4096;

interface Settings {
  readonly active: boolean;
  readonly intervalUs: number;
  readonly windowUs: number;
  readonly addressType: AddressType;
  readonly filtered: boolean;
}

const DEFAULTS: Settings = {
  active: false,
  intervalUs: 0x0010 * SLOT_US,
  windowUs: 0x0010 * SLOT_US,
  addressType: AddressType.public,
  filtered: false,
};

export class Scanning {
  readonly #context: Context;
  #settings = DEFAULTS;
  #scanner: Scanner | undefined;
  /** What was reported; absent while duplicates are not filtered. */
  #reported: Set<string> | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  get running(): boolean {
    return this.#scanner !== undefined;
  }

  get usesAcceptList(): boolean {
    return this.running && this.#settings.filtered;
  }

  setParameters(parameters: Buffer): void {
    if (this.running) throw new HciRefusal('commandDisallowed', 'scanning is enabled');
    this.#settings = {
      active: flag('LE_Scan_Type', parameters.readUInt8(0)),
      ...readScanTiming(parameters, 1),
      addressType: ownAddressType(parameters.readUInt8(5)),
      // The upper bit concerns directed advertising, which is never on this air.
      filtered: (inRange('Scanning_Filter_Policy', parameters.readUInt8(6), 0, 3) & 1) === 1,
    };
  }

  enable(parameters: Buffer): void {
    if (flag('LE_Scan_Enable', parameters.readUInt8(0))) {
      const filterDuplicates = flag('Filter_Duplicates', parameters.readUInt8(1));
      this.#scanner ??= this.#start();
      this.#reported = filterDuplicates ? (this.#reported ?? new Set()) : undefined;
    } else {
      this.#scanner?.stop();
      this.#scanner = undefined;
      this.#reported = undefined;
    }
  }

  #start(): Scanner {
    const { radio, addresses, acceptList } = this.#context;
    const { addressType, filtered, ...settings } = this.#settings;
    return radio.scan(
      {
        ...settings,
        address: addresses.of(addressType),
        phy: '1m',
        channelMap: ALL_PRIMARY_CHANNELS,
        accepts: (advertiser) => advertiser !== undefined && (!filtered || acceptList.has(advertiser)),
      },
      (report) => this.#report(report),
    );
  }

  #report(report: AdvertisingReport): void {
    const { address, data, rssiDbm } = report;
    if (report.extended || !address) return;
    const type = report.isScanResponse ? SCAN_RESPONSE_REPORT : advertisingType(report);
    if (this.#reported && !remember(this.#reported, `${type} ${addressKey(address)}`)) return;
    const reportCount = 1;
    const sender = [address.type, addressBytes(address.value)];
    this.#context.host.leEvent('advertisingReport', reportCount, type, ...sender, data.length, data, rssiDbm);
  }
}

/** Returns whether `key` is new. */
function remember(keys: Set<string>, key: string): boolean {
  if (keys.has(key)) return false;
  const [oldest] = keys.size === DUPLICATE_FILTER_SIZE ? keys : [];
  if (oldest !== undefined) keys.delete(oldest);
  keys.add(key);
  return true;
}
