/**
 * What becomes of packets that overlap on a channel. A receiver follows one packet at a time, and keeps it
 * unless another is much stronger. That is kinder than a real receiver, so that a crowd can still be heard.
 */
import type { Antenna, Packet } from './packet.ts';
import { isAudible } from './propagation.ts';

/** A packet drowns another where it is this much stronger. */
const CAPTURE_DB = 8;
/** The preamble and access address on 1M. Of two packets that begin closer together, neither has a head start. */
const LOCK_US = 40;

/** The packets that can collide and have not yet landed. */
export class Contention {
  readonly #byChannel: Packet[][] = [];

  /** Notes which packets overlap this one. */
  add(packet: Packet): void {
    const rivals = (this.#byChannel[packet.channel] ??= []);
    for (const other of rivals) {
      if (other.startUs < packet.endUs && packet.startUs < other.endUs && other.sender !== packet.sender) {
        (packet.overlaps ??= []).push(other);
        (other.overlaps ??= []).push(packet);
      }
    }
    rivals.push(packet);
  }

  remove(packet: Packet): void {
    const rivals = this.#byChannel[packet.channel];
    rivals?.splice(rivals.indexOf(packet), 1);
  }
}

/** Whether an overlapping packet keeps `receiver` from getting this one. */
export function collides(packet: Packet, strengthDbm: number, receiver: Antenna): boolean {
  const { overlaps } = packet;
  if (!overlaps || packet.prevails) return false;
  if (receiver.survivor && overlaps.includes(receiver.survivor)) return true;
  for (const other of overlaps) {
    if (other.port.live && drowns(other, packet, strengthDbm, receiver)) return true;
  }
  return false;
}

function drowns(rival: Packet, packet: Packet, strengthDbm: number, receiver: Antenna): boolean {
  const rivalDbm = rival.strengthDbmAt(receiver);
  if (rival.prevails) return isAudible(rivalDbm, rival.phy);
  const together = Math.abs(rival.startUs - packet.startUs) < LOCK_US;
  return rivalDbm > strengthDbm + (together ? -CAPTURE_DB : CAPTURE_DB);
}
