/** Faults that make a node break the protocols of a link. Its own stack knows nothing of them. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { Channel, type Link } from '../../../radio/link.ts';
import { LL_REQUESTS } from '../../../radio/sim/link/control-pdu.ts';
import { ATT_ERRORS, NO_ATTRIBUTE } from '../../../stack/gatt/att/error.ts';
import { decode, encode, opcodeOf, type Pdu } from '../../../stack/gatt/att/pdus.ts';
import type { FaultOf } from '../../config/faults.ts';
import { bytesOf } from '../../config/fields.ts';
import { findCharacteristic } from '../../config/value-changes.ts';
import type { Device } from '../device/device.ts';
import type { InterceptedRadio, ReceivedPacket } from '../device/intercepted-radio.ts';
import { oneShot, onNextOccurrence, type Actions } from './action.ts';
import type { Fault, Undo } from './fault.ts';

type AttFault = FaultOf<'att-error' | 'ignore-att'>;

function radioOf(fault: Fault): InterceptedRadio {
  if (fault.device.radio) return fault.device.radio;
  throw fault.needsSimulatedAir();
}

/** Sends through the stack's connection where there is one, since that counts the packets that are under way. */
function send({ chip }: Device, link: Link, channel: number, payload: Buffer): void {
  (chip.firmware?.connections.all.find((each) => each.link === link) ?? link).send(channel, payload);
}

function wantedHandle({ chip }: Device, { handle, characteristic }: AttFault): number | undefined {
  if (characteristic === undefined) return handle;
  const found = findCharacteristic(characteristic, chip.hardware.table);
  if (typeof found === 'string') throw new InputError(`characteristic: ${found}`);
  return found.handle;
}

/** Keeps the ATT requests that the fault names from the stack, and hands them to `instead`. */
function takesRequests(
  fault: Fault,
  spec: AttFault,
  instead: (request: Pdu, link: Link) => void,
): () => void {
  const { received } = radioOf(fault);
  const handle = wantedHandle(fault.device, spec);
  const isNamed = ({ name }: Pdu): boolean =>
    spec.request ? name === spec.request : name.endsWith('_request') && name !== 'exchange_mtu_request';
  const requestIn = ({ channel, payload }: ReceivedPacket): Pdu | undefined => {
    const pdu = channel === Channel.att && payload.length > 0 ? decode(payload, Infinity) : undefined;
    if (!pdu || 'why' in pdu || !isNamed(pdu)) return undefined;
    return handle === undefined || ('handle' in pdu && pdu.handle === handle) ? pdu : undefined;
  };
  return onNextOccurrence(fault, ({ count, strikes }) =>
    received.override(
      (packet, next) => {
        const request = requestIn(packet);
        if (request && strikes()) instead(request, packet.link);
        else next(packet);
      },
      (packet) => requestIn(packet) && count(),
    ),
  );
}

/** The attribute that an Error Response names. */
function handleInError(request: Pdu): number {
  if ('handle' in request) return request.handle;
  return 'start' in request ? request.start : NO_ATTRIBUTE;
}

export const protocolActions: Actions<'att-error' | 'ignore-att' | 'ignore-ll' | 'send-packet'> = {
  'att-error': (fault, spec) =>
    takesRequests(fault, spec, (request, link) => {
      const response = encode({
        name: 'error_response',
        request: opcodeOf(request),
        handle: handleInError(request),
        error: typeof spec.error === 'number' ? spec.error : ATT_ERRORS[spec.error],
      });
      send(fault.device, link, Channel.att, response);
    }),

  'ignore-att': (fault, spec) => takesRequests(fault, spec, () => undefined),

  'ignore-ll'(fault, { request }) {
    const { name } = fault.radio;
    const ignored = request ? [request] : LL_REQUESTS;
    return onNextOccurrence(fault, ({ count, strikes }) =>
      fault.world.air.ignoreControls((control, receiver) => {
        if (receiver.name !== name || !ignored.some((each) => each === control)) return false;
        count();
        return strikes();
      }),
    );
  },

  'send-packet'(fault, { channel, bytes, connection }) {
    const { device } = fault;
    const radio = radioOf(fault);
    const links = (): readonly Link[] =>
      connection === undefined
        ? radio.links
        : (device.chip.firmware?.connections.all ?? [])
            .filter(({ handle }) => handle === connection)
            .map(({ link }) => link);
    const sendToAll = (): void => {
      for (const link of links())
        send(device, link, typeof channel === 'number' ? channel : Channel[channel], bytesOf(bytes));
    };
    let stopWaiting: Undo | undefined;
    const onceLinked = (action: () => void): void => {
      stopWaiting?.();
      if (links().length > 0) action();
      else stopWaiting = fault.keep(radio.onLink(() => fault.soon(() => onceLinked(action))));
    };
    if (fault.trigger) return oneShot(fault, () => onceLinked(sendToAll));
    // It has not struck until there is a link to send on.
    const strike = oneShot(fault, sendToAll);
    return () => onceLinked(strike);
  },
};
