/**
 * Advertising and serving through bleno's public API, for one central at a time.
 *
 * On macOS bleno reports neither connections nor confirmations, and cannot disconnect. There a link opens with
 * a central's first request, and lasts until the host closes it.
 */
import { AddressType, isAddress, type Address } from '../../../address.ts';
import { adFields, AdType } from '../../../advertising-data.ts';
import { HciStatus } from '../../../hci-status.ts';
import { RSSI_INTERVAL_MS, type Advertisement, type ServiceOutline } from '../../messages.ts';
import { emit, tell } from '../common/parent.ts';
import type { Bearer } from './att.ts';
import { onMacos, uuidText, type Bleno } from './libraries.ts';
import { mirror, type LinkSource } from './mirror.ts';
import { PeripheralLink } from './peripheral-link.ts';

const UNKNOWN_CENTRAL: Address = { value: '00:00:00:00:00:00', type: AddressType.public };

const UUID_BYTES: Readonly<Record<number, number>> = {
  [AdType.someUuids16]: 2,
  [AdType.allUuids16]: 2,
  [AdType.someUuids128]: 16,
  [AdType.allUuids128]: 16,
};

/** All that macOS lets a program advertise. */
function nameAndUuids({ data, scanResponse }: Advertisement): [name: string, uuids: string[]] {
  let name = '';
  const uuids: string[] = [];
  for (const { type, value } of [...adFields(data), ...adFields(scanResponse)]) {
    if (type === AdType.completeName || type === AdType.shortenedName) name = value.toString();
    const size = UUID_BYTES[type] ?? Infinity;
    for (let at = 0; at + size <= value.length; at += size)
      uuids.push(uuidText(value.subarray(at, at + size)));
  }
  return [name, uuids];
}

export class ApiPeripheral implements LinkSource {
  link: PeripheralLink | undefined;
  readonly #bleno: Bleno;
  readonly #bearers: Map<number, Bearer>;
  #advertising = false;
  /** Whether bleno announced the link that is open, and so will announce its end. */
  #announced = false;

  constructor(bleno: Bleno, bearers: Map<number, Bearer>) {
    this.#bleno = bleno;
    this.#bearers = bearers;
    bleno.on('accept', (value) => this.#accepted(value));
    bleno.on('disconnect', () => {
      if (this.#announced) this.#closed(HciStatus.remoteUserTerminated);
    });
    bleno.on('mtuChange', (mtu) => this.link?.client.learnMtu(mtu));
    bleno.on('rssiUpdate', (rssiDbm) => this.link?.parent.emit('rssiRead', rssiDbm));
    bleno.on('servicesSetError', ({ message }) =>
      tell('warn', `bleno could not serve the database: ${message}`),
    );
    bleno.on('advertisingStartError', ({ message }) => this.#advertisingEnded(message));
    setInterval(() => {
      if (this.#announced) bleno.updateRssi();
    }, RSSI_INTERVAL_MS);
  }

  serve(services: readonly ServiceOutline[]): void {
    this.#bleno.setServices(mirror(this.#bleno, services, this));
  }

  advertise(advertisement: Advertisement | undefined): void {
    if (this.#advertising) this.#bleno.stopAdvertising();
    this.#advertising = advertisement !== undefined;
    if (!advertisement) return;
    // Elsewhere bleno would build the packets itself, with fixed flags and a name cut short if it is not ASCII.
    if (onMacos()) this.#bleno.startAdvertising(...nameAndUuids(advertisement));
    else this.#bleno.startAdvertisingWithEIRData(advertisement.data, advertisement.scanResponse);
  }

  linkForRequest(): PeripheralLink | undefined {
    if (!this.link && this.#advertising) this.#open(UNKNOWN_CENTRAL, false);
    return this.link;
  }

  #advertisingEnded(why: string): void {
    tell('warn', `bleno could not advertise: ${why}`);
    this.advertise(undefined);
    emit('advertisingEnded');
  }

  /** bleno does not give the type of the central's address. */
  #accepted(value: string): void {
    this.#closed(HciStatus.terminatedByLocalHost);
    this.#open(isAddress(value) ? { value, type: AddressType.public } : UNKNOWN_CENTRAL, true);
    this.#bleno.updateRssi();
  }

  #open(peer: Address, announced: boolean): void {
    // bleno would otherwise advertise again by itself when the central leaves.
    this.advertise(undefined);
    this.#announced = announced;
    const disconnect = (): void => {
      this.#bleno.disconnect();
      this.#closed(HciStatus.terminatedByLocalHost);
    };
    this.link = new PeripheralLink({ peer, reportsConfirmations: announced, disconnect });
    this.#bearers.set(this.link.parent.id, this.link);
  }

  #closed(reason: number): void {
    if (!this.link) return;
    this.#bearers.delete(this.link.parent.id);
    this.link.parent.emit('closed', reason, 'the link closed; bleno never says why');
    this.link = undefined;
    this.#announced = false;
  }
}
