/** What the vendor's stack can hold (UG118, the GATT database guide). */
export const Limits = {
  attributes: 255,
  capabilities: 16,
  notifyingCharacteristics: 64,
  valueBytes: 255,
  /** With the 3.x generator, this is also the limit for values that the stack holds. */
  userValueBytes: 512,
  /** What a host may add at run time. A chip is bounded by its free memory instead. */
  addedAttributes: 1024,
} as const;
