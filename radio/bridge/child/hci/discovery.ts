/** Advertising, scanning and initiating on the HCI path. Changes are made one after the other. */
import { ADDRESS_BYTES, AddressType, sameAddress, type Address } from '../../../address.ts';
import { pack, uint16 } from '../../../base/bytes.ts';
import { addressKey } from '../../../hci/addresses.ts';
import {
  advertisingProperties,
  AdvertisingType,
  advertisingType,
  SCAN_RESPONSE_REPORT,
} from '../../../hci/protocol.ts';
import { HciStatus, SLOT_US, type Role } from '../../../link.ts';
import type { Advertisement, Attempt, Scan } from '../../messages.ts';
import { nobleTiming } from '../shared/noble-timing.ts';
import { emit } from '../shared/parent.ts';
import { Sequence } from '../shared/waiting.ts';
import type { HciAdapter } from './adapter.ts';
import type { NobleAddressType } from './layers.ts';

const NO_FILTER = 0;
const NO_PEER = Buffer.alloc(1 + ADDRESS_BYTES);
/** The longest interval of legacy advertising and scanning. The chip's own limits are wider. */
const MAX_SLOTS = 0x4000;
const REMEMBERED_ADVERTISERS = 1024;

function slots(timeUs: number): Buffer {
  return uint16(Math.min(MAX_SLOTS, Math.round(timeUs / SLOT_US)));
}

/** Core Vol 4, Part E, 7.8.5. bleno's own are fixed. */
function advertisingParameters(advertisement: Advertisement): Buffer {
  const interval = slots(advertisement.intervalUs);
  const type = advertisingType(advertisement);
  return pack(interval, interval, type, AddressType.public, NO_PEER, advertisement.channelMap, NO_FILTER);
}

/** 7.8.10. noble's own are always active. */
function scanParameters({ active, intervalUs, windowUs }: Scan): Buffer {
  return pack(Number(active), slots(intervalUs), slots(windowUs), AddressType.public, NO_FILTER);
}

export class Discovery {
  readonly #adapter: HciAdapter;
  readonly #changes = new Sequence();
  /** The parameters that the adapter advertises and scans with, and whom it is connecting to. */
  #advertising: Buffer | undefined;
  #scanning: Buffer | undefined;
  #connectingTo: Address | undefined;
  /** The type of each device's last advertisement, which its scan response does not repeat. */
  readonly #types = new Map<string, number>();

  constructor(adapter: HciAdapter) {
    this.#adapter = adapter;
    adapter.noble.on(
      'leAdvertisingReport',
      (
        _: number,
        type: number,
        value: string,
        addressType: NobleAddressType,
        data: Buffer,
        rssiDbm: number,
      ) => this.#heard(type, { value, type: AddressType[addressType] }, data, rssiDbm),
    );
  }

  advertise(advertisement: Advertisement | undefined): Promise<void> {
    return this.#changes.add(async () => {
      const wanted = advertisement && advertisingParameters(advertisement);
      if (this.#advertising && !wanted?.equals(this.#advertising)) {
        await this.#adapter.attempt('LE_Set_Advertising_Enable', () =>
          this.#adapter.bleno.setAdvertiseEnable(false),
        );
        this.#advertising = undefined;
      }
      if (!advertisement || (await this.#startAdvertising(advertisement))) return;
      this.#advertising = undefined;
      emit('advertisingFailed');
    });
  }

  scan(scan: Scan | undefined): Promise<void> {
    const adapter = this.#adapter;
    const enable = (enabled: boolean): Promise<number> =>
      adapter.command('LE_Set_Scan_Enable', () => adapter.noble.setScanEnabled(enabled, false));
    return this.#changes.add(async () => {
      const wanted = scan && scanParameters(scan);
      if (wanted && this.#scanning?.equals(wanted)) return;
      if (this.#scanning) await enable(false);
      this.#scanning = wanted;
      if (!wanted) return;
      await adapter.command('LE_Set_Scan_Parameters', wanted);
      await enable(true);
    });
  }

  connect(attempt: Attempt | undefined): Promise<void> {
    const adapter = this.#adapter;
    return this.#changes.add(async () => {
      if (this.#connectingTo)
        await adapter.attempt('LE_Create_Connection_Cancel', () => adapter.noble.cancelConnect());
      this.#connectingTo = attempt?.peer;
      if (!attempt) return;
      const { peer, timing } = attempt;
      const addressType = peer.type === AddressType.random ? 'random' : 'public';
      await adapter.command('LE_Create_Connection', () =>
        adapter.noble.createLeConn(peer.value, addressType, nobleTiming(timing)),
      );
    });
  }

  /** Whether a new link is the bridge's. A raw socket also sees the system's own, such as that to a mouse. */
  claim(role: Role, peer: Address): boolean {
    if (role === 'peripheral') {
      const wasAdvertising = this.#advertising !== undefined;
      this.#advertising = undefined;
      return wasAdvertising;
    }
    if (!this.#connectingTo || !sameAddress(peer, this.#connectingTo)) return false;
    this.#connectingTo = undefined;
    return true;
  }

  /** Also changes the data of advertising that runs. Returns whether the adapter agreed. */
  async #startAdvertising(advertisement: Advertisement): Promise<boolean> {
    const { bleno } = this.#adapter;
    const succeeds = async (...command: Parameters<HciAdapter['command']>): Promise<boolean> =>
      (await this.#adapter.command(...command)) === HciStatus.success;
    const isRunning = this.#advertising !== undefined;
    const parameters = advertisingParameters(advertisement);
    const enable = (): void => {
      this.#advertising = parameters;
      bleno.setAdvertiseEnable(true);
    };
    return (
      (isRunning || (await succeeds('LE_Set_Advertising_Parameters', parameters))) &&
      (await succeeds('LE_Set_Advertising_Data', () => bleno.setAdvertisingData(advertisement.data))) &&
      (await succeeds('LE_Set_Scan_Response_Data', () =>
        bleno.setScanResponseData(advertisement.scanResponse),
      )) &&
      (isRunning || (await succeeds('LE_Set_Advertising_Enable', enable)))
    );
  }

  #heard(reportType: number, address: Address, data: Buffer, rssiDbm: number): void {
    if (!this.#scanning) return;
    const key = addressKey(address);
    const isScanResponse = reportType === SCAN_RESPONSE_REPORT;
    const type = isScanResponse ? (this.#types.get(key) ?? AdvertisingType.scannable) : reportType;
    if (this.#types.size === REMEMBERED_ADVERTISERS) this.#types.clear();
    this.#types.set(key, type);
    emit('heard', { address, ...advertisingProperties(type), isScanResponse, data, rssiDbm });
  }
}
