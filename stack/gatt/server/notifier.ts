/**
 * Notifications and indications to one client (Core Vol 3, Part G, 4.10 and 4.11). One indication is outstanding
 * at a time, be it the host's or the stack's own Service Changed, which goes out as soon as its turn comes.
 */
import { Property, type Attribute } from '../../../gatt-db/table.ts';
import { pack, uint16 } from '../../../radio/base/bytes.ts';
import type { Timer } from '../../../radio/base/clock.ts';
import { Refusal } from '../../core/refusal.ts';
import type { Cause } from '../../facts/cause.ts';
import { TRANSACTION_TIMEOUT_US, type Bearer } from '../att/bearer.ts';
import { ClientConfiguration, FIRST_HANDLE, HeaderBytes, LAST_HANDLE } from '../att/pdus.ts';
import type { ClientState } from './client-state.ts';
import { describeAttribute, type LocalDatabase } from './local-database.ts';
import { unmetRequirement } from './permissions.ts';

interface Indication {
  readonly attribute: Attribute;
  /** A Service Changed is `overtaken` if the database changes again before it is confirmed. */
  origin: 'host' | 'change' | 'overtaken';
}

const WHOLE_DATABASE = pack(uint16(FIRST_HANDLE), uint16(LAST_HANDLE));

export class Notifier {
  readonly #bearer: Bearer;
  readonly #local: LocalDatabase;
  readonly #client: ClientState;
  readonly #timeout: Timer;
  #outstanding: Indication | undefined;

  constructor(bearer: Bearer, local: LocalDatabase, client: ClientState) {
    this.#bearer = bearer;
    this.#local = local;
    this.#client = client;
    this.#timeout = bearer.transactionTimer(() => this.#awaited);
    bearer.connection.on('secured', () => this.#announceChange());
  }

  /** Whether this client is among those that get a characteristic when the host sends it to all. */
  isRecipient(attribute: Attribute): boolean {
    return this.#bearer.usable && this.#obstacle(attribute) === undefined;
  }

  /** Refuses what `send` could not do now. Returns the size of the PDU that it would send. */
  check(attribute: Attribute, value: Buffer): number {
    this.#bearer.requireUsable();
    const refusal = (cause: Cause, what: string): Refusal =>
      new Refusal(cause, `the client on connection ${this.#bearer.connection.handle} ${what}`);
    const obstacle = this.#obstacle(attribute);
    if (obstacle !== undefined) throw refusal('not-subscribed', obstacle);
    if (this.#outstanding && !this.#notifies(attribute))
      throw refusal('busy', `has yet to confirm ${this.#awaited}`);
    return Math.min(this.#bearer.mtu, HeaderBytes.notification + value.length);
  }

  /** Returns how many bytes of the value are sent. */
  send(attribute: Attribute, whole: Buffer): number {
    const { handle } = attribute;
    const value = this.#bearer.fit(whole, HeaderBytes.notification, handle);
    if (this.#notifies(attribute)) this.#bearer.send({ name: 'handle_value_notification', handle, value });
    else this.#indicate({ attribute, origin: 'host' }, value);
    return value.length;
  }

  confirmed(): void {
    const indication = this.#outstanding;
    if (!indication) {
      this.#bearer.explain('ignored a confirmation, because no indication is outstanding');
      return;
    }
    this.#outstanding = undefined;
    this.#timeout.cancel();
    if (indication.origin === 'change') this.#client.serviceChangedConfirmed();
    this.#announceChange();
    if (indication.origin === 'host') this.#reportConfirmation(indication.attribute);
  }

  databaseChanged(): void {
    if (this.#outstanding?.origin === 'change') this.#outstanding.origin = 'overtaken';
    this.#client.databaseChanged();
    this.#announceChange();
  }

  get #awaited(): string {
    return this.#outstanding
      ? `the indication of ${describeAttribute(this.#outstanding.attribute)}`
      : 'an indication';
  }

  /** What keeps the client from getting this characteristic, as the end of a sentence about it. */
  #obstacle(attribute: Attribute): string | undefined {
    if (!this.#notifies(attribute) && !this.#indicates(attribute)) {
      const subscribed = this.#client.subscription(attribute.handle) !== ClientConfiguration.none;
      const fault = subscribed
        ? 'has subscribed in a way that is not a property of'
        : 'has not subscribed to';
      return `${fault} ${describeAttribute(attribute)}`;
    }
    const unmet = unmetRequirement(attribute.requires.notify, this.#bearer.connection.security);
    if (unmet) return `is not ${unmet}, which ${describeAttribute(attribute)} requires`;
    if (!this.#local.database.isVisible(attribute)) {
      return `cannot see ${describeAttribute(attribute)}, because none of its capabilities is enabled`;
    }
    if (this.#client.changeAware || attribute === this.#local.serviceChanged) return undefined;
    return 'uses robust caching, and has yet to learn that the database has changed';
  }

  #notifies({ handle, properties }: Attribute): boolean {
    const wanted = this.#client.subscription(handle) & ClientConfiguration.notification;
    return wanted !== 0 && (properties & Property.notify) !== 0;
  }

  #indicates({ handle, properties }: Attribute): boolean {
    const wanted = this.#client.subscription(handle) & ClientConfiguration.indication;
    return wanted !== 0 && (properties & Property.indicate) !== 0;
  }

  #indicate(indication: Indication, value: Buffer): void {
    this.#outstanding = indication;
    this.#timeout.after(TRANSACTION_TIMEOUT_US);
    this.#bearer.send({ name: 'handle_value_indication', handle: indication.attribute.handle, value });
  }

  #announceChange(): void {
    const attribute = this.#local.serviceChanged;
    if (attribute && !this.#outstanding && this.#client.awaitsServiceChanged && this.isRecipient(attribute)) {
      this.#indicate({ attribute, origin: 'change' }, WHOLE_DATABASE);
    }
  }

  #reportConfirmation({ handle }: Attribute): void {
    this.#bearer.reporter.report('indicationConfirmed', {
      connection: this.#bearer.connection.handle,
      characteristic: handle,
      configuration: this.#client.subscription(handle),
    });
  }
}
