/** Where generations of firmware differ in the security manager. */
export interface SecurityBehavior {
  /** Whether deleting a bond closes its link. */
  readonly closesLinkOfDeletedBond: boolean;
  /** Whether a pairing that finds the bonding database full goes on without a bond, instead of failing. */
  readonly pairsUnbondedWhenFull: boolean;
  /** Whether a host that keeps the bonds also keeps the device's own identity resolving key. */
  readonly hostKeepsIdentityKey: boolean;
}
