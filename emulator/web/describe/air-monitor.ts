/** Listens to the air, and says which nodes each packet belongs to. */
import type { Link } from '../../../radio/link.ts';
import { decodeExtended } from '../../../radio/sim/advertising/extended-pdu.ts';
import { pduType, PduType } from '../../../radio/sim/advertising/pdu.ts';
import type { Transmission } from '../../../radio/sim/air/transmission.ts';
import { controlName } from '../../../radio/sim/link/control-pdu.ts';
import { Llid, LLID_MASK, payloadOffset } from '../../../radio/sim/link/data-pdu.ts';
import type { SimRadio } from '../../../radio/sim/sim-radio.ts';
import type { World } from '../../world/world.ts';
import type { PacketEvent, Repeat } from './entries.ts';

/** An end is absent while only the other one believes in the link. */
type LinkEnds = Partial<Record<Link['role'], { readonly radio: SimRadio; readonly link: Link }>>;

/** By access address. */
export function linkEndsOf(world: World): Map<number, LinkEnds> {
  const ends = new Map<number, LinkEnds>();
  for (const { radio } of world.nodes.values()) {
    if (!radio) continue;
    for (const link of radio.links)
      ends.set(link.accessAddress, { ...ends.get(link.accessAddress), [link.role]: { radio, link } });
  }
  return ends;
}

function repeatOnLink(
  { sender, clearPdu }: Transmission,
  previous: Transmission | undefined,
): Repeat | undefined {
  if (previous && !previous.received) return { kind: 'retransmission', source: sender.name };
  const isControl = (clearPdu.readUInt8(0) & LLID_MASK) === Llid.control;
  const name = isControl ? controlName(clearPdu.subarray(payloadOffset(clearPdu))) : undefined;
  return name === 'LL_CTE_REQ' || name === 'LL_CTE_RSP' ? { kind: name, source: sender.name } : undefined;
}

interface Listener {
  /** Whether a node's advertising and scanning are wanted. What nobody receives is simulated only if so. */
  readonly follows: (node: string) => boolean;
  readonly add: (node: string, event: PacketEvent, repeat?: Repeat) => void;
}

/** Returns the way to stop. The air asks whom a monitor follows when it arrives, so start anew to follow more. */
export function monitorAir(world: World, { follows, add }: Listener): () => void {
  let linkEnds = new Map<number, LinkEnds>();
  /** The latest packet with a payload from each end of each link. */
  const latest = new WeakMap<Link, Transmission>();

  function pass(
    node: string,
    kind: PacketEvent['kind'],
    packet: Transmission,
    peer?: string,
    repeat?: Repeat,
  ): void {
    add(node, { kind, timeUs: packet.endUs, packet, peer }, repeat);
  }

  function onLink(packet: Transmission, role: Link['role']): void {
    const { accessAddress, sender } = packet;
    if (linkEnds.get(accessAddress)?.[role]?.radio.name !== sender.name) linkEnds = linkEndsOf(world);
    const ends = linkEnds.get(accessAddress);
    const link = ends?.[role]?.link;
    const addressee = ends?.[role === 'central' ? 'peripheral' : 'central']?.radio.name;
    const repeat = repeatOnLink(packet, link && latest.get(link));
    if (link) latest.set(link, packet);
    pass(sender.name, 'sent', packet, addressee, repeat);
    if (addressee !== undefined) pass(addressee, 'received', packet, sender.name, repeat);
  }

  function onAdvertising(node: string, kind: PacketEvent['kind'], packet: Transmission, peer?: string): void {
    if (!follows(node)) return;
    const type = packet.auxiliary ?? pduType(packet.pdu) ?? '';
    // Subevents and their responses carry messages, which are no repeats.
    const message =
      packet.auxiliary?.startsWith('AUX_SYNC_SUBEVENT') && decodeExtended(packet.pdu)?.data.toString('hex');
    pass(node, kind, packet, peer, { kind: [kind, type, message].join(' '), source: peer ?? '' });
  }

  function onPacket(packet: Transmission): void {
    const { kind, sender, answers, pdu } = packet;
    if (kind === 'central' || kind === 'peripheral') {
      const isEmpty = pdu[1] === 0;
      if (!isEmpty) onLink(packet, kind);
    } else if (answers && pduType(pdu) === PduType.connectInd) {
      pass(sender.name, 'received', answers, answers.sender.name);
      pass(sender.name, 'sent', packet, answers.sender.name);
      pass(answers.sender.name, 'received', packet, sender.name);
    } else {
      onAdvertising(sender.name, 'sent', packet, answers?.sender.name);
      if (answers) onAdvertising(answers.sender.name, 'received', packet, sender.name);
    }
  }

  return world.air.monitor(onPacket, ({ name }) => follows(name));
}
