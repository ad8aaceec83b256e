/** Where generations of firmware differ in the security manager. */
export interface SecurityBehavior {
  /** Whether deleting a bond closes its link. */
  readonly closesLinkOfDeletedBond: boolean;
}
