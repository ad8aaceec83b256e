/** What every way of opening a link shares: an advertisement, or a subevent of a train (Core Vol 6, Part B, 4.5). */
import { sameAddress, type Address } from '../../address.ts';
import type { TimingRequest } from '../../link.ts';
import { newAccessAddress } from '../air/channels.ts';
import type { Packet } from '../air/packet.ts';
import type { Port } from '../air/port.ts';
import type { Transceiver } from '../air/transceiver.ts';
import type { LinkData } from '../link/link-state.ts';
import { chooseTiming } from '../link/timing.ts';
import { AdvMode, decodeExtended, encodeExtended } from './extended-pdu.ts';
import { CRC_INIT_BYTES, PduType, type Request } from './pdu.ts';

export function newLinkData(radio: Transceiver, timing: TimingRequest): LinkData {
  return {
    accessAddress: newAccessAddress(radio.random),
    crcInit: radio.random.bytes(CRC_INIT_BYTES),
    timing: chooseTiming(timing),
    channelMap: radio.settings.dataChannelMap,
  };
}

/** Answers AUX_CONNECT_REQ, and returns when the answer ends. */
export function sendConnectResponse(port: Port, packet: Packet, { sender, advertiser }: Request): number {
  const fields = { mode: AdvMode.plain, address: advertiser, target: sender };
  const response = port.replyTo(packet, encodeExtended(fields, PduType.auxConnectRsp));
  response.winsCollisions = true;
  port.send(response);
  return response.endUs;
}

export function isConnectResponse({ pdu }: Packet, initiator: Address): boolean {
  const target = decodeExtended(pdu, PduType.auxConnectRsp)?.target;
  return target !== undefined && sameAddress(target, initiator);
}
