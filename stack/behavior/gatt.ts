/** Where generations of firmware differ in GATT. */
export interface GattBehavior {
  /** The most at which any value that arrives still fits in one event to the host. */
  readonly largestMtu: number;
  /** Whether each queued write to a user value goes to the host as it comes. */
  readonly forwardsQueuedWrites: boolean;
  /** Whether it knows Core 5.2's Read Multiple Variable Request and Response. */
  readonly knowsReadMultipleVariable: boolean;
}
