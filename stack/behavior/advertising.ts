/** Where generations of firmware differ in advertising, scanning and periodic sync. */
export interface AdvertisingBehavior {
  /** Whether a set exists only once the host has created it. */
  readonly createsSets: boolean;
}
