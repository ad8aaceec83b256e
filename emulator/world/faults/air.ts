/** Faults of the air and of those at its other end. */
import { sameAddress } from '../../../radio/address.ts';
import { SECOND } from '../../../radio/base/clock.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import type { Link } from '../../../radio/link.ts';
import { decodeRequest } from '../../../radio/sim/advertising/pdu.ts';
import type { Station, Transmission } from '../../../radio/sim/air/transmission.ts';
import type { SimRadio } from '../../../radio/sim/sim-radio.ts';
import { NO_HANDLE } from '../../../stack/bgapi/common/placeholders.ts';
import type { Message } from '../../../stack/bgapi/messages.ts';
import { codeIn, hciCause, type Cause } from '../../../stack/facts/cause.ts';
import { resultCode } from '../../config/fields.ts';
import { Device } from '../device/device.ts';
import { oneShot, onNextOccurrence, whileActive, type Actions } from './action.ts';
import { executes } from './chip.ts';
import type { Fault, Undo } from './fault.ts';

/** Six intervals of the longest kind, after which a link has certainly failed. */
const ESTABLISHMENT_US = 6 * 4 * SECOND;

function involves(name: string, { sender }: Transmission, receiver: Station): boolean {
  return sender.name === name || receiver.name === name;
}

function requestedAccessAddress({ kind, pdu }: Transmission): number | undefined {
  return kind === 'advertising' ? decodeRequest(pdu)?.link?.accessAddress : undefined;
}

/** What the other end is told when this end is told `status`. */
function mirrored(status: number): number {
  if (status === HciStatus.remoteUserTerminated) return HciStatus.terminatedByLocalHost;
  return status === HciStatus.terminatedByLocalHost ? HciStatus.remoteUserTerminated : status;
}

/** Ends a link at both ends, with nothing on the air. */
function dropLink({ world, node, why }: Fault, link: Link, status: number): void {
  const isOtherEnd = (other: Link): boolean =>
    sameAddress(other.localAddress, link.peerAddress) &&
    sameAddress(other.peerAddress, link.localAddress) &&
    other.role !== link.role;
  node.radio?.dropLink(link, status, why);
  for (const { radio } of node.radio ? world.nodes.values() : []) {
    const otherEnd = radio?.links.find(isOtherEnd);
    if (otherEnd) radio?.dropLink(otherEnd, mirrored(status), why);
  }
}

/** Drops the connection that the fault or its trigger names, or else all of the node's. */
function disconnect(fault: Fault, cause: Cause, handle: unknown): void {
  const { node } = fault;
  const status = codeIn('hci', cause) ?? HciStatus.terminatedByLocalHost;
  if (!(node instanceof Device && node.chip.firmware)) {
    for (const link of [...(node.radio?.links ?? [])]) dropLink(fault, link, status);
    return;
  }
  const { all } = node.chip.firmware.connections;
  for (const connection of all.filter((each) => handle === undefined || each.handle === handle)) {
    connection.abort(cause, fault.why);
    dropLink(fault, connection.link, status);
  }
}

/** For each radio, what Wi-Fi answers when left alone, and what denies it now. */
const coexistence = new WeakMap<SimRadio, { grant: () => boolean; denials: Set<() => boolean> }>();

function denyCoex(radio: SimRadio, denies: () => boolean): Undo {
  const { grant, denials } = coexistence.get(radio) ?? { grant: radio.grantCoex, denials: new Set() };
  coexistence.set(radio, { grant, denials: denials.add(denies) });
  radio.grantCoex = () => grant() && ![...denials].some((each) => each());
  return () => {
    denials.delete(denies);
    if (denials.size === 0) radio.grantCoex = grant;
  };
}

export const airActions: Actions<
  'loss' | 'jam' | 'disconnect' | 'fail-to-establish' | 'power-off' | 'forget-bonds' | 'deny-coex'
> = {
  loss(fault, { rate }) {
    const { name } = fault.radio;
    return whileActive(fault, () =>
      fault.world.air.interfere(
        (packet, receiver) => involves(name, packet, receiver) && fault.random.chance(rate),
      ),
    );
  },

  jam: (fault, { channels }) =>
    whileActive(fault, () => fault.world.air.interfere(({ channel }) => channels.includes(channel))),

  disconnect(fault, { reason = HciStatus.connectionTimeout, connection, watch }) {
    const code = resultCode(fault.dialect, reason);
    // A bare HCI status, such as 8, can mean nothing else.
    const cause = code <= 0xff ? hciCause(code) : fault.dialect.results.causeOf(code);
    return oneShot(fault, (trigger?: Message) => {
      const named = watch === undefined ? trigger?.params.connection : undefined;
      const drop = (): void =>
        disconnect(fault, cause, connection ?? (named === NO_HANDLE ? undefined : named));
      // A command is carried out first, or there would be no procedure to interrupt.
      if (trigger?.kind === 'command') fault.soon(drop);
      else drop();
    });
  },

  'fail-to-establish'(fault) {
    const { name } = fault.radio;
    const { air } = fault.world;
    return onNextOccurrence(fault, ({ count, strikes }) =>
      air.interfere((packet, receiver) => {
        const requested = involves(name, packet, receiver) ? requestedAccessAddress(packet) : undefined;
        if (requested === undefined) return false;
        count();
        if (strikes()) {
          fault.keep(
            air.interfere(({ accessAddress }) => accessAddress === requested),
            ESTABLISHMENT_US,
          );
        }
        return false;
      }),
    );
  },

  'power-off': (fault) => whileActive(fault, () => fault.world.power.holdOff(fault.node)),

  'forget-bonds': (fault) => executes(fault, fault.dialect.roles.deleteBonds),

  'deny-coex'(fault, { rate = 1 }) {
    const { radio } = fault;
    return whileActive(fault, () => denyCoex(radio, () => fault.random.chance(rate)));
  },
};
