/** What a phone hears. */
import { formatUuid, parseUuid, sameUuid } from '../../../../gatt-db/uuid.ts';
import { adFields, AdType } from '../../../../radio/advertising-data.ts';
import { LeGapDiscoverMode, LeGapPhyType } from '../../../../stack/bgapi/v2/messages/enums.ts';
import type { EventParams } from '../../../../stack/bgapi/v2/messages/index.ts';
import { results } from '../../../../stack/bgapi/v2/messages/results.ts';
import { splitList } from '../../../../stack/gatt/att/pdus.ts';
import { canonicalAddress } from '../../../config/fields.ts';
import type { AdvertiserFilter } from '../../../config/phone-steps.ts';
import type { AppChip } from '../../scripts/app.ts';
import type { AdvertiserView } from './view.ts';

const MAX_HEARD = 100;
const ACTIVE_SCAN = 1;
const PACKET_TYPE_MASK = 0b111;
const PacketType = { connectableScannable: 0, connectable: 1, scanResponse: 4 } as const;
const UUID_BYTES: Readonly<Record<number, number>> = {
  [AdType.someUuids16]: 2,
  [AdType.allUuids16]: 2,
  [AdType.someUuids128]: 16,
  [AdType.allUuids128]: 16,
};

export class Scanner {
  readonly heard = new Map<string, AdvertiserView>();
  readonly #chip: AppChip;
  #stopListening: (() => void) | undefined;
  /** A fault has kept the last scan from ending. */
  #leftRunning = false;

  constructor(chip: AppChip) {
    this.#chip = chip;
    chip.call('le_gap_set_discovery_type', { phys: LeGapPhyType['1m'], scan_type: ACTIVE_SCAN });
  }

  start(onHeard?: (advertiser: AdvertiserView) => void): void {
    const chip = this.#chip;
    if (!this.#leftRunning) {
      chip.call('le_gap_start_discovery', {
        scanning_phy: LeGapPhyType['1m'],
        mode: LeGapDiscoverMode.observation,
      });
    }
    this.#stopListening = chip.on('le_gap_scan_response', (report) => {
      const advertiser = merged(report, this.heard.get(report.address));
      this.#remember(advertiser);
      onHeard?.(advertiser);
    });
  }

  stop(): void {
    this.#stopListening?.();
    this.#stopListening = undefined;
    this.#leftRunning = this.#chip.attempt('le_gap_end_procedure').result !== results.success;
  }

  #remember(advertiser: AdvertiserView): void {
    const { heard } = this;
    if (heard.size >= MAX_HEARD && !heard.has(advertiser.address)) {
      if (!advertiser.connectable) return;
      const all = [...heard.values()];
      const dropped = all.find(({ connectable }) => !connectable) ?? all[0];
      if (dropped) heard.delete(dropped.address);
    }
    heard.set(advertiser.address, advertiser);
  }
}

export function matches(advertiser: AdvertiserView, { name, address, service }: AdvertiserFilter): boolean {
  return (
    (name === undefined || name === advertiser.name) &&
    (address === undefined || canonicalAddress(address) === advertiser.address) &&
    (service === undefined || advertiser.services.some((each) => isSameUuid(each, service)))
  );
}

export function isSameUuid(a: string, b: string): boolean {
  const [first, second] = [parseUuid(a), parseUuid(b)];
  return first !== undefined && second !== undefined && sameUuid(first, second);
}

/** An advertisement says what the advertiser is now, apart from a name; its scan response adds to that. */
function merged(
  report: EventParams<'le_gap_scan_response'>,
  known: AdvertiserView | undefined,
): AdvertiserView {
  const type = report.packet_type & PACKET_TYPE_MASK;
  const earlier = type === PacketType.scanResponse ? known : undefined;
  return {
    address: report.address,
    addressType: report.address_type,
    name: nameIn(report.data, known?.name),
    services: [...new Set([...(earlier?.services ?? []), ...servicesIn(report.data)])],
    rssi: report.rssi,
    connectable: earlier?.connectable ?? type <= PacketType.connectable,
  };
}

/** A shortened name does not replace the whole of it, which a scan response may have given. */
function nameIn(data: Buffer, known: string | undefined): string | undefined {
  for (const { type, value } of adFields(data)) {
    if (type === AdType.completeName) return value.toString();
    if (type !== AdType.shortenedName) continue;
    const beginsKnown = known !== undefined && value.equals(Buffer.from(known).subarray(0, value.length));
    return beginsKnown ? known : value.toString();
  }
  return known;
}

function servicesIn(data: Buffer): string[] {
  return [...adFields(data)].flatMap(({ type, value }) => {
    const uuidBytes = UUID_BYTES[type];
    return uuidBytes === undefined ? [] : (splitList(value, uuidBytes) ?? []).map(formatUuid);
  });
}
