/**
 * Notifications and indications to one client (Core Vol 3, Part G, 4.10 and 4.11). One indication is outstanding
 * at a time, be it the host's or the stack's own Service Changed, which goes out as soon as its turn comes.
 */
import { Property, type Attribute } from '../../../gatt-db/table.ts';
import { Uuids } from '../../../gatt-db/uuid.ts';
import { pack, uint16 } from '../../../radio/base/bytes.ts';
import type { Timer } from '../../../radio/base/clock.ts';
import { Refusal } from '../../core/refusal.ts';
import type { Cause } from '../../facts/cause.ts';
import { TRANSACTION_TIMEOUT_US, type Bearer } from '../att/bearer.ts';
import { NO_ATTRIBUTE } from '../att/error.ts';
import { ClientConfiguration, FIRST_HANDLE, HeaderBytes, LAST_HANDLE } from '../att/pdus.ts';
import type { ClientState } from './client-state.ts';
import { describeAttribute, whyHidden, type LocalDatabase } from './local-database.ts';
import { unmetRequirement } from './permissions.ts';

export type Method = 'notification' | 'indication';

/** How a value is to go, where the host says so. Otherwise it goes as the client has subscribed, and is cut to fit. */
export interface Delivery {
  readonly method: Method;
  readonly ignoresSubscription: boolean;
}

/** In the order of preference. */
const METHODS: readonly Method[] = ['notification', 'indication'];
export const PROPERTY_OF = { notification: Property.notify, indication: Property.indicate } as const;

interface Indication {
  readonly attribute: Attribute;
  /** A Service Changed is `overtaken` if the database changes again before it is confirmed. */
  origin: 'host' | 'change' | 'overtaken';
}

const WHOLE_DATABASE = pack(uint16(FIRST_HANDLE), uint16(LAST_HANDLE));

export class Notifier {
  /** Whether the host is told of each notification that has reached the peer. */
  reportsDelivery = false;
  readonly #bearer: Bearer;
  readonly #local: LocalDatabase;
  readonly #client: ClientState;
  readonly #timeout: Timer;
  #outstanding: Indication | undefined;

  constructor(bearer: Bearer, local: LocalDatabase, client: ClientState) {
    this.#bearer = bearer;
    this.#local = local;
    this.#client = client;
    const { connection, reporter } = bearer;
    this.#timeout = bearer.transactionTimer(
      () => this.#awaited,
      (why) => reporter.report('indicationTimedOut', { connection: connection.handle }, why),
    );
    connection.on('secured', () => this.announceChange());
  }

  /** Whether this client is among those that get a characteristic when the host sends it to all. */
  isRecipient(attribute: Attribute): boolean {
    return this.#bearer.usable && this.#obstacle(attribute) === undefined;
  }

  /** Refuses what `send` could not do now. Returns the size of the PDU that it would send. */
  check(attribute: Attribute, value: Buffer, delivery?: Delivery): number {
    this.#bearer.requireUsable();
    if (delivery) this.#bearer.requireFit(value, HeaderBytes.notification);
    const refusal = (cause: Cause, what: string): Refusal =>
      new Refusal(cause, `the client on connection ${this.#bearer.connection.handle} ${what}`);
    const obstacle = this.#obstacle(attribute, delivery);
    if (obstacle !== undefined) throw refusal('not-subscribed', obstacle);
    if (this.#outstanding && this.#methodFor(attribute, delivery) === 'indication')
      throw refusal('busy', `has yet to confirm ${this.#awaited}`);
    return Math.min(this.#bearer.mtu, HeaderBytes.notification + value.length);
  }

  /** Returns how many bytes of the value are sent. */
  send(attribute: Attribute, whole: Buffer, delivery?: Delivery): number {
    const value = this.#bearer.fit(whole, HeaderBytes.notification, attribute.handle);
    if (this.#methodFor(attribute, delivery) === 'notification') this.#notify(attribute, value);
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
    this.announceChange();
    if (indication.origin === 'host') this.#reportConfirmation(indication.attribute);
  }

  databaseChanged(): void {
    if (this.#outstanding?.origin === 'change') this.#outstanding.origin = 'overtaken';
    this.#client.databaseChanged();
    this.announceChange();
  }

  /** Indicates Service Changed, if the client awaits it and its turn has come. */
  announceChange(): void {
    const attribute = this.#local.serviceChanged;
    if (attribute && !this.#outstanding && this.#client.awaitsServiceChanged && this.isRecipient(attribute)) {
      this.#indicate({ attribute, origin: 'change' }, WHOLE_DATABASE);
    }
  }

  get #awaited(): string {
    return this.#outstanding
      ? `the indication of ${describeAttribute(this.#outstanding.attribute)}`
      : 'an indication';
  }

  /** What keeps the client from getting this characteristic, as the end of a sentence about it. */
  #obstacle(attribute: Attribute, delivery?: Delivery): string | undefined {
    if (!this.#methodFor(attribute, delivery)) {
      const named = describeAttribute(attribute);
      if (this.#client.subscription(attribute.handle) === ClientConfiguration.none)
        return `has not subscribed to ${named}`;
      if (delivery) return `has not enabled ${delivery.method}s of ${named}`;
      return `has subscribed in a way that is not a property of ${named}`;
    }
    const unmet = unmetRequirement(attribute.requires.notify, this.#bearer.connection.security);
    if (unmet) return `is not ${unmet}, which ${describeAttribute(attribute)} requires`;
    if (!this.#local.database.isVisible(attribute)) {
      return `cannot see ${describeAttribute(attribute)}, because ${whyHidden(attribute)}`;
    }
    if (this.#client.changeAware || attribute === this.#local.serviceChanged) return undefined;
    return 'uses robust caching, and has yet to learn that the database has changed';
  }

  #methodFor({ handle, properties }: Attribute, delivery: Delivery | undefined): Method | undefined {
    if (delivery?.ignoresSubscription) return delivery.method;
    const subscription = this.#client.subscription(handle);
    return METHODS.find(
      (method) =>
        method === (delivery?.method ?? method) &&
        properties & PROPERTY_OF[method] &&
        subscription & ClientConfiguration[method],
    );
  }

  #notify({ handle }: Attribute, value: Buffer): void {
    const { connection, reporter } = this.#bearer;
    this.#bearer.send({ name: 'handle_value_notification', handle, value });
    if (!this.reportsDelivery) return;
    connection.afterDelivery(() =>
      reporter.report('notificationDelivered', { connection: connection.handle }),
    );
  }

  #indicate(indication: Indication, value: Buffer): void {
    this.#outstanding = indication;
    this.#timeout.after(TRANSACTION_TIMEOUT_US);
    this.#bearer.send({ name: 'handle_value_indication', handle: indication.attribute.handle, value });
  }

  /** An edit may have moved the characteristic since it was indicated. One that is gone keeps its last handle. */
  #reportConfirmation(indicated: Attribute): void {
    const { database } = this.#local;
    const current = database.current(indicated);
    const descriptor = current && database.descriptorOf(current.handle, Uuids.clientConfiguration);
    this.#bearer.reporter.report('indicationConfirmed', {
      connection: this.#bearer.connection.handle,
      characteristic: (current ?? indicated).handle,
      configuration: current ? this.#client.subscription(current.handle) : ClientConfiguration.none,
      descriptor: descriptor?.handle ?? NO_ATTRIBUTE,
    });
  }
}
