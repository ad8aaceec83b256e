/** Packets on the air, by the names that the Core specification gives them. Any bytes may be given. */
import { hex } from '../../../radio/base/bytes.ts';
import { MS } from '../../../radio/base/clock.ts';
import { Channel, L2CAP_HEADER_BYTES } from '../../../radio/link.ts';
import { decodeLegacy, decodeRequest, pduType, PduType } from '../../../radio/sim/advertising/pdu.ts';
import { FIRST_PRIMARY_CHANNEL } from '../../../radio/sim/air/channels.ts';
import type { Transmission } from '../../../radio/sim/air/transmission.ts';
import { controlName } from '../../../radio/sim/link/control-pdu.ts';
import { Llid, LLID_MASK, payloadOffset } from '../../../radio/sim/link/data-pdu.ts';
import type { ResultTable } from '../../../stack/bgapi/result-table.ts';
import { hciCause, smpCause } from '../../../stack/facts/cause.ts';
import { readName } from '../../../stack/gap/shared/ad-structures.ts';
import {
  AuthReq,
  dataBytesOf,
  decodeFeatures,
  decodePdu,
  IoCapability,
  type Features,
} from '../../../stack/sm/pdu.ts';
import { describeAtt } from './att-words.ts';
import type { Row } from './protocol.ts';

type Words = Pick<Row, 'layer' | 'title' | 'detail' | 'problem'>;

const PRIMARY_NAMES = new Map<number | undefined, string>([
  [PduType.advInd, 'ADV_IND'],
  [PduType.advNonconnInd, 'ADV_NONCONN_IND'],
  [PduType.scanReq, 'SCAN_REQ'],
  [PduType.scanRsp, 'SCAN_RSP'],
  [PduType.connectInd, 'CONNECT_IND'],
  [PduType.advScanInd, 'ADV_SCAN_IND'],
  [PduType.extended, 'ADV_EXT_IND'],
]);
const SECONDARY_NAMES = new Map<number | undefined, string>([
  [PduType.scanReq, 'AUX_SCAN_REQ'],
  [PduType.connectInd, 'AUX_CONNECT_REQ'],
  [PduType.auxConnectRsp, 'AUX_CONNECT_RSP'],
]);
/** By code (Core Vol 3, Part A, 4). */
const SIGNALING_NAMES = new Map<number | undefined, string>([
  [0x01, 'L2CAP_COMMAND_REJECT_RSP'],
  [0x12, 'L2CAP_CONNECTION_PARAMETER_UPDATE_REQ'],
  [0x13, 'L2CAP_CONNECTION_PARAMETER_UPDATE_RSP'],
]);
const CHANNEL_ID_OFFSET = 2;

function advertising({ pdu, channel, auxiliary }: Transmission): Words {
  const names = channel >= FIRST_PRIMARY_CHANNEL ? PRIMARY_NAMES : SECONDARY_NAMES;
  const title = auxiliary ?? names.get(pduType(pdu)) ?? 'Unknown PDU';
  const timing = decodeRequest(pdu)?.link?.timing;
  if (timing) {
    const detail = `interval=${timing.intervalUs / MS}ms timeout=${timing.timeoutUs / MS}ms`;
    return { layer: 'link', title, detail };
  }
  const legacy = decodeLegacy(pdu);
  const name = legacy && readName(legacy.data);
  return {
    layer: 'advertising',
    title,
    detail: name === undefined ? (legacy?.address.value ?? '') : `"${name}"`,
  };
}

function control(results: ResultTable, payload: Buffer): Words {
  const name = controlName(payload);
  if (!name) return { layer: 'link', title: 'Unknown LL control', detail: payload.toString('hex') };
  const rejects = name.startsWith('LL_REJECT');
  const endsInStatus = rejects || name === 'LL_TERMINATE_IND';
  const detail = endsInStatus
    ? results.describeCause(hciCause(payload.at(-1) ?? 0))
    : payload.toString('hex', 1);
  return { layer: 'link', title: name, detail, problem: rejects };
}

function describeFeatures({ ioCapability, authReq }: Features): string {
  const io =
    Object.entries(IoCapability)
      .find(([, value]) => value === ioCapability)?.[0]
      .toLowerCase() ?? ioCapability;
  const wishes = Object.entries(AuthReq).flatMap(([name, bit]) => (authReq & bit ? [name] : []));
  return [`io=${io}`, ...wishes].join(' ');
}

/** Keys are left out, as they are everywhere on the page. */
function smp(results: ResultTable, bytes: Buffer): Words {
  const pdu = decodePdu(bytes);
  const title = `SMP ${pdu?.name ?? hex(bytes.readUInt8(0))}`;
  const hasFeatures = pdu?.name === 'Pairing Request' || pdu?.name === 'Pairing Response';
  if (hasFeatures && pdu.data.length === dataBytesOf(pdu.name))
    return { layer: 'smp', title, detail: describeFeatures(decodeFeatures(pdu.data)) };
  if (pdu?.name !== 'Pairing Failed') return { layer: 'smp', title, detail: '' };
  return { layer: 'smp', title, detail: results.describeCause(smpCause(pdu.data[0] ?? 0)), problem: true };
}

/** The first fragment names a packet, and the detail is as much of it as that fragment holds. */
function l2cap(results: ResultTable, payload: Buffer): Words {
  const body = payload.subarray(L2CAP_HEADER_BYTES);
  const channel = body.length > 0 ? payload.readUInt16LE(CHANNEL_ID_OFFSET) : undefined;
  if (channel === Channel.att) return { layer: 'att', ...describeAtt(results, body) };
  if (channel === Channel.smp) return smp(results, body);
  const name = channel === Channel.signaling ? SIGNALING_NAMES.get(body[0]) : undefined;
  return { layer: 'link', title: name ?? 'L2CAP', detail: (name ? body : payload).toString('hex') };
}

export function describePacket(results: ResultTable, packet: Transmission): Words {
  const { kind, clearPdu } = packet;
  if (kind === 'advertising') return advertising(packet);
  const payload = clearPdu.subarray(payloadOffset(clearPdu));
  if (kind === 'test') return { layer: 'link', title: 'Test packet', detail: `channel=${packet.channel}` };
  const llid = clearPdu.readUInt8(0) & LLID_MASK;
  if (llid === Llid.control) return control(results, payload);
  if (llid === Llid.start) return l2cap(results, payload);
  return { layer: 'link', title: 'L2CAP continuation', detail: `${payload.length} bytes` };
}
