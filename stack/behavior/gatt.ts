/** Where generations of firmware differ in GATT. */
export interface GattBehavior {
  /** Whether each queued write to a user value goes to the host as it comes. */
  readonly forwardsQueuedWrites: boolean;
}
