/**
 * What becomes of packets that overlap on a channel. A receiver follows one packet at a time, and keeps it
 * unless another is much stronger. That is kinder than a real receiver, so that a crowd can still be heard.
 */
import type { AirRadio, Packet } from './packet.ts';
import { isAudible } from './propagation.ts';

/** A packet overpowers another where it is this much stronger. */
const CAPTURE_DB = 8;
/** The preamble and access address on 1M. Of two packets that begin closer together, neither has a head start. */
const LOCK_US = 40;

/** The packets that can collide and have not yet ended. */
export class Contention {
  readonly #byChannel: Packet[][] = [];

  /** Notes which packets overlap this one. */
  add(packet: Packet): void {
    const onChannel = (this.#byChannel[packet.channel] ??= []);
    for (const other of onChannel) {
      if (other.startUs < packet.endUs && packet.startUs < other.endUs && other.sender !== packet.sender) {
        (packet.overlaps ??= []).push(other);
        (other.overlaps ??= []).push(packet);
      }
    }
    onChannel.push(packet);
  }

  remove(packet: Packet): void {
    const onChannel = this.#byChannel[packet.channel];
    onChannel?.splice(onChannel.indexOf(packet), 1);
  }
}

/** Whether an overlapping packet keeps `receiver` from getting this one. */
export function collides(packet: Packet, strengthDbm: number, receiver: AirRadio): boolean {
  const { overlaps } = packet;
  if (!overlaps || packet.winsCollisions) return false;
  if (receiver.captured && overlaps.includes(receiver.captured)) return true;
  for (const other of overlaps) {
    if (other.port.live && overpowers(other, packet, strengthDbm, receiver)) return true;
  }
  return false;
}

function overpowers(other: Packet, packet: Packet, strengthDbm: number, receiver: AirRadio): boolean {
  const otherDbm = other.strengthDbmAt(receiver);
  if (other.winsCollisions) return isAudible(otherDbm, other.phy);
  const together = Math.abs(other.startUs - packet.startUs) < LOCK_US;
  return otherDbm > strengthDbm + (together ? -CAPTURE_DB : CAPTURE_DB);
}
