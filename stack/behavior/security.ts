/** Where generations of firmware differ in the security manager. */
export interface SecurityBehavior {
  /** Whether deleting a bond closes its link. */
  readonly closesLinkOfDeletedBond: boolean;
  /** Whether a host that keeps the bonds also keeps the device's own identity resolving key. */
  readonly hostKeepsIdentityKey: boolean;
}
