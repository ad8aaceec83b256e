/** The keys of `system_linklayer_configure` that both dialects have. */
import { ALL_PRIMARY_CHANNELS } from '../../../radio/channel-map.ts';
import { requireFlag, requireRange } from '../../core/refusal.ts';
import { PRIORITY_TABLE_BYTES } from '../../system/coex.ts';
import type { Firmware } from '../../system/firmware.ts';
import { SystemLinklayerConfigKey as Key } from '../v2/messages/enums.ts';
import { noteReservedBits } from './radio-parameters.ts';

const FLAGS_BYTES = 4;
const MAX_DATA_BYTES = 255;
const Flag = { noFeatureExchangeAsPeripheral: 0x1, noFeatureExchangeAsCentral: 0x2 } as const;
const ALL_FLAGS = Flag.noFeatureExchangeAsPeripheral | Flag.noFeatureExchangeAsCentral;

export type Configuration = (firmware: Firmware, data: Buffer) => void;

export const LINKLAYER_CONFIGURATIONS: Record<number, Configuration> = {
  // The manual has this value the other way round from system_halt's: 0 stops the radio.
  [Key.halt]: ({ halt }, data) => halt.set(!requireFlag('data', firstByte(data))),

  [Key.priority_range]: withoutEffect('the priority range', 'no other protocol shares this radio'),

  [Key.scan_channels]({ gap }, data) {
    const channelMap = firstByte(data);
    requireRange('the channel map in data', channelMap, 1, ALL_PRIMARY_CHANNELS);
    gap.scanSettings.channelMap = channelMap;
  },

  [Key.set_flags]: (firmware, data) => changeFlags(firmware, data, true),

  [Key.clr_flags]: (firmware, data) => changeFlags(firmware, data, false),

  [Key.set_afh_interval]: withoutEffect('the AFH scan interval', 'adaptive frequency hopping is off'),

  [Key.set_priority_table]({ coex }, data) {
    requireDataBytes(data, 1, PRIORITY_TABLE_BYTES);
    coex.setPriorities(data);
  },
};

export function withoutEffect(setting: string, cause: string): Configuration {
  return ({ context }, data) =>
    context.explain(`setting ${setting} to ${firstByte(data)} changes nothing: ${cause}`);
}

function changeFlags({ context }: Firmware, data: Buffer, set: boolean): void {
  requireDataBytes(data, FLAGS_BYTES, FLAGS_BYTES);
  const flags = data.readUInt32LE();
  context.radio.configure({
    ...(flags & Flag.noFeatureExchangeAsPeripheral ? { featureExchangeAsPeripheral: !set } : {}),
    ...(flags & Flag.noFeatureExchangeAsCentral ? { featureExchangeAsCentral: !set } : {}),
  });
  noteReservedBits(context, 'data', flags, ALL_FLAGS);
}

export function firstByte(data: Buffer): number {
  requireDataBytes(data, 1, MAX_DATA_BYTES);
  return data.readUInt8();
}

export function requireDataBytes(data: Buffer, minBytes: number, maxBytes: number): void {
  requireRange('the length of data', data.length, minBytes, maxBytes);
}
