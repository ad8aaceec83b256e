/** The emulator's services as bleno's. They hold no values: each request goes on to the emulator's server. */
import { NO_BYTES } from '../../../base/bytes.ts';
import type { CharacteristicOutline, ServiceOutline } from '../../messages.ts';
import { AttError, AttFailure, VALUE_HEADER_BYTES } from './att.ts';
import {
  onMacos,
  propertyNames,
  uuidText,
  type Bleno,
  type BlenoCharacteristicOptions,
} from './libraries.ts';
import type { PeripheralLink } from './peripheral-link.ts';

/** Generic Access and Generic Attribute, which the system serves itself. */
const SYSTEM_SERVICES = ['1800', '1801'];

/** The one descriptor that CoreBluetooth takes as text, which is how bleno gives it every one. It aborts on others. */
const USER_DESCRIPTION = '2901';

export interface LinkSource {
  /** The link that is open, if any. */
  readonly link: PeripheralLink | undefined;
  /** The link that a request has come on; undefined if the emulator takes none now. */
  linkForRequest(): PeripheralLink | undefined;
}

export function mirror(bleno: Bleno, services: readonly ServiceOutline[], source: LinkSource): object[] {
  const characteristicOf = (outline: CharacteristicOutline): object =>
    new bleno.Characteristic({
      uuid: uuidText(outline.uuid),
      properties: propertyNames(outline.properties),
      descriptors: outline.descriptors
        .map(({ uuid, value }) => ({ uuid: uuidText(uuid), value }))
        .filter(({ uuid }) => uuid === USER_DESCRIPTION || !onMacos())
        .map((descriptor) => new bleno.Descriptor(descriptor)),
      ...forwarding(outline, source),
    });
  return services
    .map(({ uuid, characteristics }) => ({
      uuid: uuidText(uuid),
      characteristics: characteristics.map(characteristicOf),
    }))
    .filter(({ uuid }) => !SYSTEM_SERVICES.includes(uuid))
    .map((service) => new bleno.PrimaryService(service));
}

function forwarding(
  outline: CharacteristicOutline,
  source: LinkSource,
): Omit<BlenoCharacteristicOptions, 'uuid' | 'properties' | 'descriptors'> {
  const { valueHandle } = outline;
  function forward<T>(
    request: (link: PeripheralLink) => Promise<T>,
    answer: (error: number, value?: T) => void,
  ): void {
    const link = source.linkForRequest();
    const outcome = link ? request(link) : Promise.reject(new AttFailure(AttError.unlikely));
    outcome.then(
      (value) => answer(AttError.none, value),
      (error: unknown) => answer(error instanceof AttFailure ? error.code : AttError.unlikely),
    );
  }
  return {
    onReadRequest: (offset, answer) =>
      forward(
        ({ client }) => client.read(valueHandle, offset),
        (error, value = NO_BYTES) => answer(error, value),
      ),
    onWriteRequest: (value, offset, withoutResponse, answer) =>
      forward(
        ({ client }) => client.write(valueHandle, value, offset, withoutResponse),
        (error) => answer(error),
      ),
    onSubscribe: (maxValueBytes, push) => {
      const link = source.linkForRequest();
      link?.client.learnMtu(VALUE_HEADER_BYTES + maxValueBytes);
      link?.subscribe(outline, push);
    },
    onUnsubscribe: () => source.link?.unsubscribe(outline),
    onIndicate: () => source.link?.confirm(),
  };
}
