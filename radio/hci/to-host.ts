/** What goes to the host: events, behind their masks (Core Vol 4, Part E, 7.3.1 and 7.8.1), and data. */
import { pack, uint16 } from '../base/bytes.ts';
import { DEFAULT_EVENT_MASK, EventCode, eventPacket, LeEventCode, maskBit } from './protocol.ts';

const DEFAULT_LE_MASK = 0x1fn;

function enables(mask: bigint, code: number): boolean {
  return (mask & maskBit(code)) !== 0n;
}

export class ToHost {
  mask = DEFAULT_EVENT_MASK;
  leMask = DEFAULT_LE_MASK;
  readonly send: (packet: Buffer) => void;

  constructor(send: (packet: Buffer) => void) {
    this.send = send;
  }

  event(name: keyof typeof EventCode, ...parameters: (number | Buffer)[]): void {
    const code = EventCode[name];
    if (enables(this.mask, code)) this.send(eventPacket(code, pack(...parameters)));
  }

  leEvent(name: keyof typeof LeEventCode, ...parameters: (number | Buffer)[]): void {
    if (this.wants(name)) this.event('leMeta', LeEventCode[name], ...parameters);
  }

  wants(name: keyof typeof LeEventCode): boolean {
    return enables(this.mask, EventCode.leMeta) && enables(this.leMask, LeEventCode[name]);
  }

  /** Gives the host one data buffer back. No mask hides this event. */
  packetCompleted(handle: number): void {
    const handleCount = 1;
    this.send(eventPacket(EventCode.numberOfCompletedPackets, pack(handleCount, uint16(handle), uint16(1))));
  }
}
