/** Where generations of firmware differ in connections. */
export interface ConnectionBehavior {
  /** Whether the peer's features are reported unasked. */
  readonly reportsFeatures: boolean;
}
