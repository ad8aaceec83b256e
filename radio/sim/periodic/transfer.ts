/**
 * The Periodic Advertising Sync Transfer procedure (Core Vol 6, Part B, 5.1.13). One PDU points from the anchor
 * of a connection event to an event of the train. It gets no answer.
 */
import { addressBytes, AddressType, readAddress } from '../../address.ts';
import { uint16 } from '../../base/bytes.ts';
import { MS } from '../../base/clock.ts';
import type { Link } from '../../link.ts';
import type { TrainName } from '../../periodic.ts';
import { PhyBit } from '../../phy.ts';
import { Unsupported } from '../../radio.ts';
import type { HeardAnnouncement } from '../advertising/announcement.ts';
import {
  AUX_PHYS,
  readResponseTiming,
  readTrain,
  responseTimingBytes,
  SYNC_INFO_BYTES,
  trainBytes,
} from '../advertising/extended-pdu.ts';
import { SCA_FIELD } from '../advertising/pdu.ts';
import { COUNTER_MASK } from '../air/channels.ts';
import { controlPayload, type Control } from '../link/control.ts';
import type { LinkState } from '../link/link-state.ts';
import { SimLink } from '../link/sim-link.ts';
import type { Schedule } from './schedule.ts';

/** The fields of LL_PERIODIC_SYNC_IND (2.4.2.27). LL_PERIODIC_SYNC_WR_IND adds the last. */
const SYNC_INFO_OFFSET = 2;
const CONNECTION_EVENT_OFFSET = SYNC_INFO_OFFSET + SYNC_INFO_BYTES;
const SID_AND_TYPE_OFFSET = CONNECTION_EVENT_OFFSET + 4;
const PHY_OFFSET = SID_AND_TYPE_OFFSET + 1;
const ADDRESS_OFFSET = PHY_OFFSET + 1;
const RESPONSE_TIMING_OFFSET = ADDRESS_OFFSET + 8;

const SID_MASK = 0x0f;
const RANDOM_ADDRESS = 0x10;

/** An offset of 0 would mean "too far off to be told". */
const MIN_OFFSET_US = MS;
/** Leaves room for the link's own procedures. */
const MAX_QUEUED_CONTROLS = 8;

function controlOf(link: Link): Control {
  if (link instanceof SimLink) return link.control;
  throw new Unsupported('a sync can be transferred only over a simulated link');
}

/** False if too many transfers wait on that link already. */
export function sendTransfer(link: Link, serviceData: number, name: TrainName, schedule: Schedule): boolean {
  const control = controlOf(link);
  if (control.outbox.queuedControls >= MAX_QUEUED_CONTROLS) return false;
  control.outbox.addControl({ payload: () => compose(control.state, serviceData, name, schedule) });
  return true;
}

function compose(
  state: LinkState,
  serviceData: number,
  { address, sid }: TrainName,
  schedule: Schedule,
): Buffer {
  const { anchorUs, eventCounter, timing } = state;
  const event = schedule.firstEventFrom(anchorUs + MIN_OFFSET_US);
  // An offset reaches under five seconds, so it counts from the last anchor before the event.
  const { startUs } = schedule.slot({ event, subevent: 0 });
  const ahead = Math.floor((startUs - MIN_OFFSET_US - anchorUs) / timing.intervalUs);
  const { train, responses } = schedule.announce(event, anchorUs + ahead * timing.intervalUs);
  const fields = [
    uint16(serviceData),
    trainBytes(train),
    uint16((eventCounter + ahead) & COUNTER_MASK),
    // No simulated clock drifts, so the timing is as fresh as these two counters can say.
    uint16((event - 1) & COUNTER_MASK),
    sid | (address.type === AddressType.random ? RANDOM_ADDRESS : 0) | SCA_FIELD,
    PhyBit[schedule.phy],
    addressBytes(address.value),
    uint16(eventCounter & COUNTER_MASK),
  ];
  return responses
    ? controlPayload('LL_PERIODIC_SYNC_WR_IND', ...fields, responseTimingBytes(responses))
    : controlPayload('LL_PERIODIC_SYNC_IND', ...fields);
}

export function receiveTransfers(
  link: Link,
  onTransfer: (announcement: HeardAnnouncement, serviceData: number) => void,
): void {
  const control = controlOf(link);
  const receive = (data: Buffer): void => {
    const announcement = readTransfer(control.state, data);
    if (announcement) onTransfer(announcement, data.readUInt16LE(0));
  };
  control.on('LL_PERIODIC_SYNC_IND', receive);
  control.on('LL_PERIODIC_SYNC_WR_IND', receive);
}

/** Undefined if no train could be found from it. */
function readTransfer(
  { anchorUs, eventCounter, timing }: LinkState,
  data: Buffer,
): HeardAnnouncement | undefined {
  const train = readTrain(data, SYNC_INFO_OFFSET);
  const phy = AUX_PHYS.find((each) => PhyBit[each] === data[PHY_OFFSET]);
  const responses = readResponseTiming(data.subarray(RESPONSE_TIMING_OFFSET));
  if (!train?.offsetUs || !phy || (data.length > RESPONSE_TIMING_OFFSET && !responses)) return undefined;
  const flags = data.readUInt8(SID_AND_TYPE_OFFSET);
  // The difference of two 16-bit counters, with its sign.
  const ahead = ((data.readUInt16LE(CONNECTION_EVENT_OFFSET) - eventCounter) << 16) >> 16;
  return {
    address: {
      value: readAddress(data, ADDRESS_OFFSET),
      type: flags & RANDOM_ADDRESS ? AddressType.random : AddressType.public,
    },
    sid: flags & SID_MASK,
    train,
    responses,
    phy,
    fromUs: anchorUs + ahead * timing.intervalUs,
  };
}
