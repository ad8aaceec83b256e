/** What the two kinds of periodic train share (Core Vol 6, Part B, 4.4.2.12). */
import { MS } from '../../base/clock.ts';
import type { Link } from '../../link.ts';
import { TimingError, type Train, type TrainName, type TrainParameters } from '../../periodic.ts';
import { AnnouncedTrain, type Announcement } from '../advertising/announcement.ts';
import { T_MAFS_US, type Slot } from '../advertising/chain.ts';
import { AdvMode, type ExtendedPdu, type ResponseTiming } from '../advertising/extended-pdu.ts';
import { CRC_INIT_BYTES } from '../advertising/pdu.ts';
import { airtimeUs, MAX_PAYLOAD_BYTES } from '../air/airtime.ts';
import { newAccessAddress } from '../air/channels.ts';
import type { Packet } from '../air/packet.ts';
import { Port } from '../air/port.ts';
import type { Transceiver } from '../air/transceiver.ts';
import { Schedule } from './schedule.ts';
import { sendTransfer } from './transfer.ts';

/** Trains that start together begin at random within this time, so that their events do not coincide. */
const START_SPREAD_US = 10 * MS;

/** Refuses packets that last longer than `roomUs`, which `room` names. */
export function requireRoom(packets: readonly Packet[], data: Buffer, roomUs: number, room: string): void {
  const [first, last] = [packets[0], packets.at(-1)];
  if (!first || !last || last.endUs - first.startUs <= roomUs) return;
  const tones = packets.filter(({ cte }) => cte).length;
  throw new TimingError(
    'too-long',
    `${data.length} bytes of data${tones > 0 ? ` and ${tones} tones` : ''} take ${(last.endUs - first.startUs) / MS} ms on the ${first.phy} PHY, but ${room} ${roomUs / MS} ms`,
  );
}

export abstract class SimTrain extends AnnouncedTrain implements Train {
  protected readonly port: Port;
  protected readonly schedule: Schedule;
  protected readonly header: ExtendedPdu;

  constructor(radio: Transceiver, parameters: TrainParameters, responses?: ResponseTiming) {
    super();
    const { intervalUs, phy, txPowerDbm, includeTxPower } = parameters;
    const { random } = radio;
    const accessAddress = newAccessAddress(random);
    this.port = new Port(radio, 'advertising', accessAddress, txPowerDbm);
    this.header = { mode: AdvMode.plain, txPowerDbm: includeTxPower ? txPowerDbm : undefined };
    const train = {
      accessAddress,
      crcInit: random.bytes(CRC_INIT_BYTES),
      // The host of a train with responses needs time to give the first data.
      offsetUs: random.below(START_SPREAD_US) + (responses?.subeventIntervalUs ?? 0),
      intervalUs,
      channelMap: radio.settings.dataChannelMap,
      eventCounter: 0,
    };

    this.schedule = new Schedule({ train, responses }, phy, this.port.clock.nowUs);
  }

  announce({ startUs, phy }: Slot): Announcement | undefined {
    if (this.port.closed) return undefined;
    const event = this.schedule.firstEventFrom(startUs + airtimeUs(phy, MAX_PAYLOAD_BYTES) + T_MAFS_US);
    return this.schedule.announce(event, startUs);
  }

  transfer(link: Link, serviceData: number, name: TrainName): boolean {
    return sendTransfer(link, serviceData, name, this.schedule);
  }

  stop(): void {
    this.port.close();
  }
}
