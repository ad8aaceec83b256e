/** A link that the system holds as peripheral. To the emulator, this is the central's ATT client. */
import type { Address } from '../../../address.ts';
import { pack, uint16 } from '../../../base/bytes.ts';
import { Channel } from '../../../link.ts';
import type { CharacteristicOutline } from '../../messages.ts';
import { announceLink, tell, type ParentLink } from '../common/parent.ts';
import { AttClient } from './att-client.ts';
import {
  AttError,
  AttFailure,
  errorResponse,
  NOMINAL_TIMING,
  Opcode,
  Subscription,
  VALUE_HEADER_BYTES,
  type Bearer,
} from './att.ts';
import { propertyNames } from './libraries.ts';

interface PeripheralLinkOptions {
  readonly peer: Address;
  /** Whether bleno says when the central has confirmed an indication. */
  readonly reportsConfirmations: boolean;
  readonly disconnect: () => void;
}

export class PeripheralLink implements Bearer {
  readonly parent: ParentLink;
  readonly client = new AttClient((pdu) => this.#send(pdu));
  readonly disconnect: () => void;
  readonly #reportsConfirmations: boolean;
  /** How to get a value to the central, for each value handle that it has subscribed to. */
  readonly #subscribers = new Map<number, (value: Buffer) => void>();

  constructor({ peer, reportsConfirmations, disconnect }: PeripheralLinkOptions) {
    this.parent = announceLink({ role: 'peripheral', peer, timing: NOMINAL_TIMING });
    this.disconnect = disconnect;
    this.#reportsConfirmations = reportsConfirmations;
  }

  receive(pdu: Buffer): Promise<void> {
    const opcode = pdu.readUInt8(0);
    if (opcode === Opcode.notification || opcode === Opcode.indication) this.#push(pdu);
    // A server's PDUs have odd opcodes. The central's own database is out of bleno's reach.
    else if (opcode & 1) this.client.responded(pdu);
    else if (opcode !== Opcode.writeCommand)
      this.#send(errorResponse(opcode, new AttFailure(AttError.requestNotSupported)));
    return Promise.resolve();
  }

  /** bleno does not say which kind was asked for, and notifies wherever the characteristic allows it. */
  subscribe(characteristic: CharacteristicOutline, push: (value: Buffer) => void): void {
    const notifies = propertyNames(characteristic.properties).includes('notify');
    this.#subscribers.set(characteristic.valueHandle, push);
    this.#configure(characteristic, notifies ? Subscription.notifications : Subscription.indications);
  }

  unsubscribe(characteristic: CharacteristicOutline): void {
    this.#subscribers.delete(characteristic.valueHandle);
    this.#configure(characteristic, Subscription.none);
  }

  confirm(): void {
    this.#send(pack(Opcode.confirmation));
  }

  #configure({ configurationHandle, valueHandle }: CharacteristicOutline, subscription: number): void {
    if (configurationHandle === undefined) return;
    this.client.write(configurationHandle, uint16(subscription)).catch(() => {
      tell(
        'warn',
        `the subscription to handle ${valueHandle} was refused, but bleno cannot tell the central`,
      );
    });
  }

  #push(pdu: Buffer): void {
    const subscriber = this.#subscribers.get(pdu.readUInt16LE(1));
    subscriber?.(pdu.subarray(VALUE_HEADER_BYTES));
    if (pdu[0] === Opcode.indication && !(subscriber && this.#reportsConfirmations)) this.confirm();
  }

  #send(pdu: Buffer): void {
    this.parent.emit('received', Channel.att, pdu);
  }
}
