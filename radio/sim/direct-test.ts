/** Direct Test Mode (Core Vol 6, Part F). */
import { pack } from '../base/bytes.ts';
import { cteInfo, type IqReport } from '../cte.ts';
import { SLOT_US } from '../link.ts';
import { PhyBit } from '../phy.ts';
import type { RadioTest, ReceiveTestParameters, TransmitTestParameters } from '../radio.ts';
import { sampleTone } from './air/antenna-array.ts';
import { channelAt, COUNTER_MASK } from './air/channels.ts';
import { EventRepeater } from './air/event-repeater.ts';
import { Packet } from './air/packet.ts';
import { Port } from './air/port.ts';
import type { Transceiver } from './air/transceiver.ts';

const TEST_ACCESS_ADDRESS = 0x71764129;
/** The least time from the end of one packet to the start of the next (4.1.6). */
const MIN_GAP_US = 249;
const CTE_PRESENT = 0x20;

/** A maximal-length sequence from a shift register of `stages` bits that also feeds back stage `tap`. */
function prbs(stages: number, tap: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  let register = (1 << stages) - 1;
  for (let bit = 0; bit < 8 * length; bit++) {
    bytes[bit >> 3] = bytes.readUInt8(bit >> 3) | ((register & 1) << (bit & 7));
    register = (register >> 1) | (((register ^ (register >> (stages - tap))) & 1) << (stages - 1));
  }
  return bytes;
}

const repeated = (byte: number) => (length: number) => Buffer.alloc(length, byte);
const prbs9 = (length: number): Buffer => prbs(9, 5, length);
const prbs15 = (length: number): Buffer => prbs(15, 14, length);
/** By payload type (4.1.4). */
const PAYLOADS = [prbs9, ...[0x0f, 0x55].map(repeated), prbs15, ...[0xff, 0x00, 0xf0, 0xaa].map(repeated)];

export function transmitTest(radio: Transceiver, parameters: TransmitTestParameters): RadioTest {
  const { phy, packet: contents, cte } = parameters;
  if (!contents) return { stop: () => 0 };
  const { payloadType, length } = contents;
  const payload = (PAYLOADS[payloadType] ?? prbs9)(length);
  const pdu = cte
    ? pack(payloadType | CTE_PRESENT, length, cteInfo(cte), payload)
    : pack(payloadType, length, payload);

  const channel = channelAt(parameters.rfChannel);
  const port = new Port(radio, 'test', TEST_ACCESS_ADDRESS, parameters.powerDbm);
  const packetAt = (startUs: number): Packet => {
    const packet = new Packet(port, startUs, channel, phy, pdu);
    if (cte) packet.extend(cte);
    return packet;
  };
  const repeater = new EventRepeater(port, {
    task: undefined,
    intervalUs: Math.ceil((packetAt(0).endUs + MIN_GAP_US) / SLOT_US) * SLOT_US,
    packets: (startUs) => [packetAt(startUs)],
  });
  return {
    stop: () => {
      port.close();
      return repeater.eventsSent;
    },
  };
}

export function receiveTest(
  radio: Transceiver,
  { rfChannel, phy, cte }: ReceiveTestParameters,
  onIq: (report: IqReport) => void,
): RadioTest {
  const channel = channelAt(rfChannel);
  const port = new Port(radio, 'test', TEST_ACCESS_ADDRESS);
  const startUs = port.clock.nowUs;
  let received = 0;
  port.listen({
    tunedTo: (packet) =>
      packet.channel === channel && PhyBit[packet.phy] === PhyBit[phy] && packet.startUs >= startUs,
    receive: (packet, rssiDbm) => {
      // A receiver that expects a tone takes only packets with that very tone (3.3.2).
      if (cte && (packet.cte?.type !== cte.type || packet.cte.lengthUs !== cte.lengthUs)) return;
      const eventCounter = received++ & COUNTER_MASK;
      const tone = cte && sampleTone(packet, radio.position, cte);
      if (tone) onIq({ ...tone, channel: rfChannel, rssiDbm, eventCounter });
    },
  });
  return {
    stop: () => {
      port.close();
      return received;
    },
  };
}
