/** What the GATT client and server report. An `opcode` is that of the ATT PDU that brought it about. */
import type { Cause } from './cause.ts';

/** A value, or the part of it that one PDU carried. */
export interface ValuePiece {
  readonly connection: number;
  readonly handle: number;
  readonly opcode: number;
  readonly offset: number;
  readonly value: Buffer;
}

/** `configuration` holds the `ClientConfiguration` bits of the characteristic with that value handle. */
export interface Subscription {
  readonly connection: number;
  readonly characteristic: number;
  readonly configuration: number;
  /** The handle of its client configuration descriptor, or 0 if it has none. */
  readonly descriptor: number;
}

export interface GattFacts {
  mtuExchanged: { connection: number; mtu: number };

  serviceFound: { connection: number; start: number; end: number; uuid: Buffer };
  characteristicFound: { connection: number; valueHandle: number; properties: number; uuid: Buffer };
  descriptorFound: { connection: number; handle: number; uuid: Buffer };
  /** Read, notified or indicated. */
  valueReceived: ValuePiece;
  descriptorValueReceived: ValuePiece;
  /** `cause` is absent after a success. */
  procedureCompleted: { connection: number; cause: Cause | undefined };

  attributeWritten: ValuePiece;
  userReadRequested: Omit<ValuePiece, 'value'>;
  userWriteRequested: ValuePiece;
  queuedWritesExecuted: { connection: number; cause: Cause | undefined };
  subscriptionChanged: Subscription;
  indicationConfirmed: Subscription;
  indicationTimedOut: { connection: number };
  /** The peer's link layer has acknowledged one. */
  notificationDelivered: { connection: number };
}
