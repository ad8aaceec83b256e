/** Packets on the air, by the names that the Core specification gives them. Any bytes may be given. */
import { hex, NO_BYTES } from '../../../radio/base/bytes.ts';
import { MS } from '../../../radio/base/clock.ts';
import { Channel, L2CAP_HEADER_BYTES } from '../../../radio/link.ts';
import { decodeExtended, SID_SHIFT, type ExtendedPdu } from '../../../radio/sim/advertising/extended-pdu.ts';
import { decodeLegacy, decodeRequest, pduType, PduType } from '../../../radio/sim/advertising/pdu.ts';
import { FIRST_PRIMARY_CHANNEL } from '../../../radio/sim/air/channels.ts';
import type { Transmission } from '../../../radio/sim/air/transmission.ts';
import { controlName } from '../../../radio/sim/link/control-pdu.ts';
import { Llid, LLID_MASK, payloadOffset } from '../../../radio/sim/link/data-pdu.ts';
import type { ResultTable } from '../../../stack/bgapi/result-table.ts';
import { hciCause, smpCause } from '../../../stack/facts/cause.ts';
import {
  AuthReq,
  dataBytesOf,
  decodeFeatures,
  decodePdu,
  IoCapability,
  type Features,
} from '../../../stack/sm/pdu.ts';
import type { Field, RowText } from '../protocol/rows.ts';
import { decodeAdvertisingData, decodeIfWhole, headlineOf } from './advertising-data.ts';
import { describeAtt } from './att.ts';
import { CONTROL_LAYOUTS, readLayout, SIGNALING } from './layouts.ts';

type PacketText = Pick<RowText, 'layer' | 'title' | 'detail' | 'fields' | 'more' | 'severity'>;

const PRIMARY_NAMES = new Map<number | undefined, string>([
  [PduType.advInd, 'ADV_IND'],
  [PduType.advDirectInd, 'ADV_DIRECT_IND'],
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
/** Code, identifier and length. */
const SIGNALING_HEADER_BYTES = 4;
const CHANNEL_ID_OFFSET = 2;

function extendedHeader({ adi, aux, train, responses }: ExtendedPdu): string[] {
  const parts = [
    adi !== undefined && `set ${adi >> SID_SHIFT}`,
    aux && `continued on channel ${aux.channel}`,
    train && `a train every ${train.intervalUs / MS}ms${responses ? ' with responses' : ''}`,
  ];
  return parts.filter((part) => typeof part === 'string');
}

function advertising({ pdu, channel, auxiliary, cte }: Transmission): PacketText {
  const names = channel >= FIRST_PRIMARY_CHANNEL ? PRIMARY_NAMES : SECONDARY_NAMES;
  const title = auxiliary ?? names.get(pduType(pdu)) ?? 'Unknown PDU';
  const timing = decodeRequest(pdu)?.link?.timing;
  if (timing) {
    const fields: Field[] = [
      ['interval', `${timing.intervalUs / MS}ms`],
      ['latency', String(timing.latency)],
      ['timeout', `${timing.timeoutUs / MS}ms`],
    ];
    return { layer: 'link', title, fields };
  }
  const extended = decodeExtended(pdu);
  const { address, target, data = NO_BYTES } = decodeLegacy(pdu) ?? extended ?? {};
  const decoded = auxiliary ? decodeIfWhole(data) : decodeAdvertisingData(data);
  const content = decoded ? (headlineOf(decoded) ?? address?.value) : `data=${data.toString('hex')}`;
  const parts = [
    target ? `directed to ${target.value}` : content,
    ...(extended ? extendedHeader(extended) : []),
    cte && `with a ${cte.lengthUs}us tone`,
  ];
  const detail = parts.filter(Boolean).join(', ') || 'empty';
  return { layer: 'advertising', title, detail, more: decoded };
}

function control(results: ResultTable, payload: Buffer): PacketText {
  const name = controlName(payload);
  if (!name) return { layer: 'link', title: 'Unknown LL control', detail: payload.toString('hex') };
  const layout = CONTROL_LAYOUTS[name];
  if (layout) return { layer: 'link', title: name, fields: readLayout(layout, payload.subarray(1)) };
  const rejects = name.startsWith('LL_REJECT');
  const endsInStatus = rejects || name === 'LL_TERMINATE_IND';
  const detail = endsInStatus
    ? results.describeCause(hciCause(payload.at(-1) ?? 0))
    : payload.toString('hex', 1);
  return { layer: 'link', title: name, detail, severity: rejects ? 'error' : undefined };
}

function describeFeatures({ ioCapability, authReq }: Features): string {
  const io = Object.entries(IoCapability).find(([, value]) => value === ioCapability)?.[0] ?? ioCapability;
  const requested = Object.entries(AuthReq).flatMap(([name, bit]) => (authReq & bit ? [name] : []));
  return [`io=${io}`, ...requested].join(' ');
}

/** Keys are left out, as they are everywhere on the page. */
function smp(results: ResultTable, bytes: Buffer): PacketText {
  const pdu = decodePdu(bytes);
  const title = `SMP ${pdu?.name ?? hex(bytes.readUInt8(0))}`;
  const hasFeatures = pdu?.name === 'Pairing Request' || pdu?.name === 'Pairing Response';
  if (hasFeatures && pdu.data.length === dataBytesOf(pdu.name))
    return { layer: 'smp', title, detail: describeFeatures(decodeFeatures(pdu.data)) };
  if (pdu?.name !== 'Pairing Failed') return { layer: 'smp', title };
  return {
    layer: 'smp',
    title,
    detail: results.describeCause(smpCause(pdu.data[0] ?? 0)),
    severity: 'error',
  };
}

/** The first fragment names a packet, and the detail is as much of it as that fragment holds. */
function l2cap(results: ResultTable, payload: Buffer): PacketText {
  const body = payload.subarray(L2CAP_HEADER_BYTES);
  const channel = body.length > 0 ? payload.readUInt16LE(CHANNEL_ID_OFFSET) : undefined;
  if (channel === Channel.att) return { layer: 'att', ...describeAtt(results, body) };
  if (channel === Channel.smp) return smp(results, body);
  if (channel === undefined) return { layer: 'l2cap', title: 'L2CAP', detail: payload.toString('hex') };
  const [title, layout] = (channel === Channel.signaling ? SIGNALING.get(body[0]) : undefined) ?? [];
  if (title && layout)
    return { layer: 'l2cap', title, fields: readLayout(layout, body.subarray(SIGNALING_HEADER_BYTES)) };
  const fields: Field[] = [
    ['channel', hex(channel, 4)],
    ['length', String(payload.readUInt16LE(0))],
    ['data', body.toString('hex')],
  ];
  return { layer: 'l2cap', title: 'L2CAP data', fields };
}

function contentOf(results: ResultTable, packet: Transmission): PacketText {
  const { kind, clearPdu } = packet;
  if (kind === 'advertising') return advertising(packet);
  const payload = clearPdu.subarray(payloadOffset(clearPdu));
  if (kind === 'test') return { layer: 'link', title: 'Test packet', detail: `channel=${packet.channel}` };
  const llid = clearPdu.readUInt8(0) & LLID_MASK;
  if (llid === Llid.control) return control(results, payload);
  if (llid === Llid.start) return l2cap(results, payload);
  return { layer: 'l2cap', title: 'L2CAP continuation', detail: `${payload.length} bytes` };
}

export function describePacket(results: ResultTable, packet: Transmission): PacketText {
  const { channel, phy, txPowerDbm, cte, pdu, clearPdu } = packet;
  const content = contentOf(results, packet);
  const traits = [`channel ${channel}`, `${phy.toUpperCase()} PHY`, `${txPowerDbm} dBm`];
  if (pdu.length > clearPdu.length) traits.push('encrypted');
  if (cte) traits.push('with a constant tone extension');
  const more: Field[] = [...(content.more ?? []), ['Radio', traits.join(', ')]];
  // A short fragment may be the rest of a key.
  if (content.layer !== 'smp' && content.layer !== 'l2cap') more.push(['PDU', clearPdu.toString('hex')]);
  return { ...content, more };
}
