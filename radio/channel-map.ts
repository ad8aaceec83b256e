/** Sets of channels, as HCI and the link layer write them (Core Vol 6, Part B, 1.4 and 2.3.3.1). */

/** Bits 0 to 2 are channels 37 to 39. */
export const ALL_PRIMARY_CHANNELS = 0b111;

export const DATA_CHANNELS = 37;
export const CHANNEL_MAP_BYTES = 5;
export const MIN_USED_CHANNELS = 2;
/** Bit n is data channel n. */
export const ALL_DATA_CHANNELS: Buffer = Buffer.from('ffffffff1f', 'hex');

export function isUsed(map: Buffer, channel: number): boolean {
  return (map.readUInt8(channel >> 3) & (1 << (channel & 7))) !== 0;
}

/** The numbers of the bits that are set, those above the last data channel too. */
export function channelsIn(map: Buffer): number[] {
  const channels: number[] = [];
  for (let channel = 0; channel < 8 * map.length; channel++) if (isUsed(map, channel)) channels.push(channel);
  return channels;
}

export function usedChannels(map: Buffer): number[] {
  return channelsIn(map).filter((channel) => channel < DATA_CHANNELS);
}

export function isChannelMap(map: Buffer): boolean {
  return map.length === CHANNEL_MAP_BYTES && usedChannels(map).length >= MIN_USED_CHANNELS;
}
