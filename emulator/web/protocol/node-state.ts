/** One node in detail, as the dashboard and the trace viewer show it. */
import type { Field } from './rows.ts';

export interface AdvertisingDataView {
  readonly hex: string;
  readonly decoded: readonly Field[];
}

export interface AdvertisingView {
  readonly set: number;
  readonly format: string;
  readonly address: string;
  readonly intervalUs: number;
  readonly txPowerDbm: number;
  readonly name: string | undefined;
  readonly data: AdvertisingDataView;
  readonly scanResponse: AdvertisingDataView;
}

export interface ConnectionView {
  /** Only a chip's stack has these four. */
  readonly handle?: number;
  readonly mtu?: number;
  readonly security?: string;
  readonly channels?: readonly Field[];
  readonly peer: string;
  readonly role: 'central' | 'peripheral';
  readonly intervalUs: number;
  readonly timeoutUs: number;
  readonly phy: string;
  readonly rssiDbm: number;
  /** The longest payload that it may send in one packet. */
  readonly dataLengthBytes: number;
  /** These two are absent unless they are in use. */
  readonly txPowerDbm: number | undefined;
  readonly subrateFactor: number | undefined;
}

export interface ValueView {
  readonly hex: string;
  /** Such as `21.5 °C`, or the bytes as text. */
  readonly meaning: string | undefined;
}

export interface CharacteristicView {
  /** Of its value. */
  readonly handle: number;
  readonly uuid: string;
  readonly name: string | undefined;
  /** Absent where the host holds it, or the phone has not read it. */
  readonly value: ValueView | undefined;
}

export interface ServiceView<Characteristic = CharacteristicView> {
  readonly uuid: string;
  readonly name: string | undefined;
  readonly characteristics: readonly Characteristic[];
}

interface BondView {
  readonly handle: number;
  readonly peer: string;
  readonly strength: string;
}

export interface TimerView {
  readonly handle: number;
  readonly periodUs: number;
  readonly dueUs: number;
  readonly repeats: boolean;
}

export interface StoreEntryView {
  readonly key: number;
  readonly owner: 'user' | 'bond' | 'system';
  readonly label: string;
  /** With its overhead. */
  readonly bytes: number;
  /** Absent for keys and bonds, which on a real adapter are real secrets. */
  readonly value: string | undefined;
}

export interface ChipView {
  /** Such as `BGAPI 2.13`. */
  readonly api: string;
  readonly state: string;
  readonly services: readonly ServiceView[];
  /** What is under way: an attempt to connect, the analyzer, or a request for bonding data. */
  readonly activities: readonly Field[];
  /** Its own periodic trains, and its syncs with those of others. */
  readonly periodic: readonly Field[];
  /** The accept list and the resolving list, if they have entries. */
  readonly filterLists: readonly Field[];
  readonly hostKeepsBonds: boolean;
  readonly bonds: readonly BondView[];
  readonly timers: readonly TimerView[];
  readonly store: { readonly capacityBytes: number; readonly entries: readonly StoreEntryView[] };
}

export interface NodeState {
  readonly name: string;
  readonly kind: string;
  readonly address: string;
  readonly advertising: readonly AdvertisingView[];
  readonly scanning: boolean;
  readonly connections: readonly ConnectionView[];
  readonly chip: ChipView | undefined;
}
