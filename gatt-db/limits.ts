/** What the vendor's stack can hold (UG118, the GATT database guide). */
export const Limits = {
  attributes: 255,
  capabilities: 16,
  notifyingCharacteristics: 64,
  valueBytes: 255,
  userValueBytes: 512,
} as const;
