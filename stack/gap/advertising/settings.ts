import type { Address } from '../../../radio/address.ts';
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import { MS } from '../../../radio/base/clock.ts';
import { ALL_PRIMARY_CHANNELS } from '../../../radio/channel-map.ts';
import type { Phy } from '../../../radio/phy.ts';

/** What the host has configured for a set. All of it takes effect when the set is next started. */
export interface AdvertisingSettings {
  readonly intervalUs: number;
  readonly durationUs: number;
  readonly maxEvents: number;
  readonly channelMap: number;
  readonly primaryPhy: Phy;
  readonly secondaryPhy: Phy;

  readonly maxDeciDbm: number;
  readonly reportScanRequests: boolean;
  /** Undefined until the host has chosen, which leaves the choice to the stack. */
  readonly legacy: boolean | undefined;
  readonly anonymous: boolean;
  readonly nonResolvable: boolean;
  readonly includeTxPower: boolean;
  /** A random address in place of the device's own. */
  readonly address: Address | undefined;
  /** Whether the set shows the device's identity even while privacy is on. */
  readonly identityInPrivacy: boolean;
  /** Whether only devices on the accept list may ask for the scan response, or connect. */
  readonly filterScans: boolean;
  readonly filterConnections: boolean;
}

export const DEFAULT_SETTINGS: AdvertisingSettings = {
  intervalUs: 100 * MS,
  durationUs: 0,
  maxEvents: 0,
  channelMap: ALL_PRIMARY_CHANNELS,
  primaryPhy: '1m',
  secondaryPhy: '1m',
  maxDeciDbm: Infinity,
  reportScanRequests: false,
  legacy: undefined,
  anonymous: false,
  nonResolvable: false,
  includeTxPower: false,
  address: undefined,
  identityInPrivacy: false,
  filterScans: false,
  filterConnections: false,
};

/** The discoverable and connectable modes that a set is started in. */
export interface Modes {
  /** The `AdFlag` bits for generated data; undefined to send the host's own. */
  readonly flags: number | undefined;
  readonly connectable: boolean;
  readonly scannable: boolean;
  readonly directed?: { readonly peer: Address; readonly highDuty: boolean };
  /** They hold for this start alone. */
  readonly overrides?: Partial<AdvertisingSettings>;
  /** One event, to make a train known, whose end the host is not told of. */
  readonly momentary?: boolean;
}

export interface Payload {
  readonly data: Buffer;
  readonly scanResponse: Buffer;
  /** Set where both are the one packet of extended advertising, which goes wherever the mode has room for it. */
  readonly single?: boolean;
}

export const NO_PAYLOAD: Payload = { data: NO_BYTES, scanResponse: NO_BYTES };

export type PacketKind = 'data' | 'scanResponse';

export function singlePayload(data: Buffer): Payload {
  return { data, scanResponse: data, single: true };
}
