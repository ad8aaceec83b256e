/** Channels, access addresses and hopping (Core Vol 6, Part B, 1.4, 2.1.2 and 4.5.8). */
import type { Random } from '../../base/random.ts';
import { DATA_CHANNELS, isUsed, usedChannels } from '../../channel-map.ts';

export const FIRST_PRIMARY_CHANNEL = 37;
export const ADVERTISING_ACCESS_ADDRESS = 0x8e89bed6;

/** The air carries the low 16 bits of an event counter. */
export const COUNTER_MASK = 0xffff;

const PRIMARY_CHANNELS = [37, 38, 39];

/** The link layer's indices in order of frequency. */
const BY_FREQUENCY = [37, ...range(0, 11), 38, ...range(11, DATA_CHANNELS), 39];

function range(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, index) => from + index);
}

/** (F - 2402) / 2 for a link-layer channel index. */
export function rfChannelOf(channel: number): number {
  return BY_FREQUENCY.indexOf(channel);
}

export function channelAt(rfChannel: number): number {
  const channel = BY_FREQUENCY[rfChannel];
  if (channel === undefined) throw new RangeError(`there is no RF channel ${rfChannel}`);
  return channel;
}

/** The advertising channels that bits 0 to 2 of `map` name. */
export function primaryChannels(map: number): number[] {
  return PRIMARY_CHANNELS.filter((_, bit) => map & (1 << bit));
}

/** Reverses the bits of each of two bytes. */
function permute(value: number): number {
  value = ((value & 0xaaaa) >> 1) | ((value & 0x5555) << 1);
  value = ((value & 0xcccc) >> 2) | ((value & 0x3333) << 2);
  return ((value & 0xf0f0) >> 4) | ((value & 0x0f0f) << 4);
}

/** Channel Selection Algorithm #2 (4.5.8.3). */
export class Hopping {
  readonly map: Buffer;
  readonly #identifier: number;
  readonly #used: readonly number[];

  constructor(accessAddress: number, map: Buffer) {
    this.map = map;
    this.#identifier = (accessAddress >>> 16) ^ (accessAddress & 0xffff);
    this.#used = usedChannels(map);
  }

  channel(eventCounter: number): number {
    const identifier = this.#identifier;
    let number = (eventCounter & COUNTER_MASK) ^ identifier;
    for (let round = 0; round < 3; round++) number = (17 * permute(number) + identifier) & 0xffff;
    number ^= identifier;
    const unmapped = number % DATA_CHANNELS;
    if (isUsed(this.map, unmapped)) return unmapped;
    return this.#used[(this.#used.length * number) >> 16] ?? unmapped;
  }
}

function transitions(bits: string): number {
  return (bits.match(/0+|1+/g)?.length ?? 1) - 1;
}

/** The rules of 2.1.2, with those for the Coded PHY. */
function isAccessAddress(value: number): boolean {
  const bits = value.toString(2).padStart(32, '0');
  const difference = value ^ ADVERTISING_ACCESS_ADDRESS;
  return (
    (difference & (difference - 1)) !== 0 &&
    !/0{7}|1{7}|^(.{8})\1{3}$/.test(bits) &&
    transitions(bits) <= 24 &&
    transitions(bits.slice(0, 6)) >= 2 &&
    transitions(bits.slice(16)) <= 11 &&
    bits.slice(24).replaceAll('0', '').length >= 3
  );
}

export function newAccessAddress(random: Random): number {
  for (;;) {
    const candidate = random.uint32();
    if (isAccessAddress(candidate)) return candidate;
  }
}
