/** Legacy scanning (Core Vol 4, Part E, 7.8.10 and 7.8.11). Extended advertising goes unreported. */
import { addressKey, AddressType, randomKind, sameAddress, type Address } from '../address.ts';
import { pack } from '../base/bytes.ts';
import { ALL_PRIMARY_CHANNELS } from '../channel-map.ts';
import { SLOT_US } from '../link.ts';
import type { AdvertisingReport, Scanner } from '../radio.ts';
import type { Context } from './context.ts';
import {
  flag,
  HciRefusal,
  inRange,
  ownAddressType,
  readScanTiming,
  typedAddressBytes,
} from './parameters.ts';
import { AdvertisingType, advertisingType, SCAN_RESPONSE_REPORT } from './protocol.ts';

/** When the duplicate filter is full, it forgets its oldest entry. */
const DUPLICATE_FILTER_SIZE = 4096;

/** The bits of Scanning_Filter_Policy. With the second, the host resolves the targets of directed advertising. */
const Policy = { acceptList: 1, privateTargets: 2 } as const;

interface Settings {
  readonly active: boolean;
  readonly intervalUs: number;
  readonly windowUs: number;
  readonly addressType: AddressType;
  readonly policy: number;
}

const DEFAULTS: Settings = {
  active: false,
  intervalUs: 0x0010 * SLOT_US,
  windowUs: 0x0010 * SLOT_US,
  addressType: AddressType.public,
  policy: 0,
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
    return this.running && (this.#settings.policy & Policy.acceptList) !== 0;
  }

  setParameters(parameters: Buffer): void {
    if (this.running) throw new HciRefusal('commandDisallowed', 'scanning is enabled');
    this.#settings = {
      active: flag('LE_Scan_Type', parameters.readUInt8(0)),
      ...readScanTiming(parameters, 1),
      addressType: ownAddressType(parameters.readUInt8(5)),
      policy: inRange('Scanning_Filter_Policy', parameters.readUInt8(6), 0, 3),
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
    const { addressType, policy, ...settings } = this.#settings;
    const address = addresses.of(addressType);
    return radio.scan(
      {
        ...settings,
        address,
        phy: '1m',
        channelMap: ALL_PRIMARY_CHANNELS,
        accepts: (advertiser) =>
          advertiser !== undefined && (!(policy & Policy.acceptList) || acceptList.has(advertiser)),
        answersTo: ({ type, value }) =>
          (policy & Policy.privateTargets) !== 0 &&
          type === AddressType.random &&
          randomKind(value) === 'resolvable',
      },
      (report) => this.#report(report, address),
    );
  }

  #report(report: AdvertisingReport, ownAddress: Address): void {
    const { address, target, data, rssiDbm } = report;
    if (report.extended || !address) return;
    const advertised = target ? AdvertisingType.directed : advertisingType(report);
    const type = report.isScanResponse ? SCAN_RESPONSE_REPORT : advertised;
    if (this.#reported && !remember(this.#reported, `${type} ${addressKey(address)}`)) return;
    const { host } = this.#context;
    const reportCount = 1;
    const start = pack(reportCount, type, typedAddressBytes(address));
    if (target && !sameAddress(target, ownAddress))
      host.leEvent('directedAdvertisingReport', start, typedAddressBytes(target), rssiDbm);
    else host.leEvent('advertisingReport', start, data.length, data, rssiDbm);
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
