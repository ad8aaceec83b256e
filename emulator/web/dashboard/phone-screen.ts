/** What the phone panel shows. */
import { printable } from '../../../gatt-db/input/input-error.ts';
import { Phone } from '../../world/peers/phone/phone.ts';
import type { CharacteristicView, ConnectionView } from '../../world/peers/phone/view.ts';
import type { World } from '../../world/world.ts';
import { nameOfUuid, ownServicesFirst, valueView } from '../describe/gatt-values.ts';
import type { PhoneLinkView, PhoneScreen, RemoteCharacteristicView } from '../protocol/dashboard.ts';

/** The one that was asked for; or else one with no steps of its own, which is there to be used by hand. */
export function choosePhone(world: World, wanted: string | undefined): Phone | undefined {
  const phones = world.roster.peers.flatMap(({ name, spec }) =>
    spec.kind === 'phone' ? [{ name, idle: !spec.steps?.length }] : [],
  );
  const chosen = phones.find(({ name }) => name === wanted) ?? phones.find(({ idle }) => idle) ?? phones[0];
  const node = chosen && world.node(chosen.name);
  return node instanceof Phone ? node : undefined;
}

function characteristicView(characteristic: CharacteristicView): RemoteCharacteristicView {
  const { handle, uuid, properties, subscribed, hex } = characteristic;
  const offers = (...wanted: string[]): boolean => wanted.some((each) => properties.includes(each));
  return {
    handle,
    uuid,
    name: nameOfUuid(uuid),
    value: hex === undefined ? undefined : valueView(uuid, Buffer.from(hex, 'hex')),
    readable: offers('read'),
    writable: offers('write', 'writeWithoutResponse'),
    subscribed: offers('notify', 'indicate') ? subscribed : undefined,
  };
}

function linkView({ name, address, mtu, security, bonded, services }: ConnectionView): PhoneLinkView {
  return {
    peer: name ? printable(name) : address,
    mtu,
    security,
    bonded,
    services: ownServicesFirst(services).map(({ uuid, characteristics }) => ({
      uuid,
      name: nameOfUuid(uuid),
      characteristics: characteristics.map(characteristicView),
    })),
  };
}

export function screenOf(phone: Phone): PhoneScreen {
  const { heard, connection, prompt, step, error } = phone.view;
  return {
    name: phone.name,
    heard: heard.map(({ address, name, rssi, connectable }) => ({
      address,
      name: name ? printable(name) : undefined,
      rssiDbm: rssi,
      connectable,
    })),
    link: connection && linkView(connection),
    prompt,
    doing: step?.do,
    error: error && printable(error),
  };
}
