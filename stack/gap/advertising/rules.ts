/** Which advertising PDUs a set uses, what they can carry, and which combinations are refused. */
import { randomKind } from '../../../radio/address.ts';
import { MAX_EXTENDED_DATA_BYTES, MAX_LEGACY_DATA_BYTES } from '../../../radio/advertising-data.ts';
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import { MS } from '../../../radio/base/clock.ts';
import { BYTE_US, type Phy } from '../../../radio/phy.ts';
import type { AdvertisingParameters } from '../../../radio/radio.ts';
import { Refusal } from '../../core/refusal.ts';
import type { AdvertisingSettings, Modes, PacketKind, Payload } from './settings.ts';

export const MAX_CONNECTABLE_BYTES = 191;

const PACKET_NAMES = { data: 'advertising data', scanResponse: 'scan response data' } as const;

/** The kind of advertising that a set sends. */
export type Format = Pick<
  AdvertisingParameters,
  'legacy' | 'connectable' | 'scannable' | 'anonymous' | 'intervalUs' | 'secondaryPhy'
>;

function refuse(why: string): never {
  throw new Refusal('invalid-parameter', why);
}

/** Settles the format of a set that is about to start, with `payload` as the host's own data. */
export function chooseFormat(
  settings: AdvertisingSettings,
  modes: Modes,
  payload: Payload,
  periodic: boolean,
): Format {
  const { connectable, scannable } = modes;
  const { address, intervalUs, secondaryPhy } = settings;
  if (connectable && (address ? randomKind(address.value) === 'non-resolvable' : settings.nonResolvable)) {
    refuse('connect is a connectable mode, but the set uses a non-resolvable address');
  }
  const need = needForExtended(settings, modes, payload, periodic);
  if (need !== undefined && settings.legacy === true) {
    refuse(`the set is to use legacy PDUs, but needs extended ones because ${need}`);
  }
  const legacy = settings.legacy ?? need === undefined;
  if (!legacy && connectable && scannable) {
    const cause = need ?? 'its configuration flag 1 was cleared';
    refuse(
      `connect is 2 (connectable_scannable), which needs legacy PDUs, but the set uses extended ones because ${cause}`,
    );
  }
  const anonymous = settings.anonymous && !legacy;
  // Core Vol 6, Part B, 2.3.1.5 and 2.3.1.6.
  if (anonymous && (connectable || scannable)) {
    refuse('connect is a connectable or scannable mode, but the set is anonymous');
  }
  const format = { legacy, connectable, scannable, anonymous, intervalUs, secondaryPhy };
  if (periodic) requirePeriodicFormat(format);
  return format;
}

function needForExtended(
  settings: AdvertisingSettings,
  modes: Modes,
  payload: Payload,
  periodic: boolean,
): string | undefined {
  if (modes.connectable && !modes.scannable && !modes.directed)
    return 'connect is 4 (connectable_non_scannable)';
  if (settings.primaryPhy !== '1m') return 'its primary_phy is 4 (Coded)';
  const bytes = Math.max(payload.data.length, modes.scannable ? payload.scanResponse.length : 0);
  if (modes.flags === undefined && bytes > MAX_LEGACY_DATA_BYTES) return `its data is ${bytes} bytes long`;
  return periodic ? 'it advertises periodically' : undefined;
}

/** Refuses a format that cannot point scanners to a periodic train. */
export function requirePeriodicFormat(format: Format): void {
  if (format.legacy) refuse('periodic advertising needs extended PDUs, but the set is sending legacy ones');
  if (format.anonymous) refuse('periodic advertising needs an address, but the set is anonymous');
  if (format.connectable || format.scannable) {
    refuse('periodic advertising needs a set whose connect mode is 0 (non_connectable)');
  }
}

/** The part of a payload that goes on the air. Extended advertising has data or a scan response, never both. */
export function carried({ data, scanResponse, single }: Payload, format: Format): Payload {
  return {
    data: format.scannable && !format.legacy ? NO_BYTES : data,
    scanResponse: format.scannable && !(single && format.legacy) ? scanResponse : NO_BYTES,
  };
}

/** Refuses a packet that the running format has no place for. */
export function requireCarried(packet: PacketKind, format: Format): void {
  if (format.legacy || !(packet === 'data' ? format.scannable : format.connectable)) return;
  const mode = format.scannable ? 'scannable' : 'connectable';
  refuse(`the set is sending ${mode} extended PDUs, which carry no ${PACKET_NAMES[packet]}`);
}

export function requireFit(data: Buffer, format: Format): void {
  if (format.legacy) requireLength(data, MAX_LEGACY_DATA_BYTES, 'legacy advertising');
  else if (format.connectable) requireLength(data, MAX_CONNECTABLE_BYTES, 'connectable extended advertising');
  else requireLength(data, MAX_EXTENDED_DATA_BYTES, 'extended advertising');
  requireAirtime(data, format.secondaryPhy, format.intervalUs);
}

export function requireLength(data: Buffer, maxBytes: number, carrier: string): void {
  if (data.length > maxBytes)
    refuse(`the data is ${data.length} bytes long, but ${carrier} takes at most ${maxBytes}`);
}

/** Refuses data that could not be sent before the next advertisement is due. */
function requireAirtime(data: Buffer, phy: Phy, intervalUs: number): void {
  const airtimeUs = data.length * BYTE_US[phy];
  if (airtimeUs > intervalUs) {
    refuse(
      `${data.length} bytes of data take ${airtimeUs / MS} ms on the ${phy} PHY, but the interval is ${intervalUs / MS} ms`,
    );
  }
}
