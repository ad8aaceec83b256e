/** What a link layer can do (Core Vol 6, Part B, 4.6). */

const FEATURE_BYTES = 8;

/** The bits that not every firmware sets. */
const FeatureBit = {
  privacy: 6,
  connectionlessCteTransmitter: 19,
  connectionlessCteReceiver: 20,
  syncTransferSender: 24,
  syncTransferRecipient: 25,
  powerControl: 33,
  powerChangeIndication: 34,
  subrating: 37,
  subratingHost: 38,
  pawrAdvertiser: 43,
  pawrScanner: 44,
} as const;

export type LinkFeature = keyof typeof FeatureBit;

/**
 * Encryption, parameter request, extended reject, peripheral-initiated feature exchange, ping and data length; 2M,
 * Coded, extended and periodic advertising and channel selection #2; CTE request and response, antenna switching and sampling.
 */
const COMMON_FEATURES = 0xe6793fn;

export function featureSet(extra: readonly LinkFeature[]): Buffer {
  const set = Buffer.alloc(FEATURE_BYTES);
  set.writeBigUInt64LE(
    extra.reduce((bits, name) => bits | (1n << BigInt(FeatureBit[name])), COMMON_FEATURES),
  );
  return set;
}

export function hasFeature(set: Buffer | undefined, name: LinkFeature): boolean {
  const bit = FeatureBit[name];
  return ((set?.[bit >> 3] ?? 0) & (1 << (bit & 7))) !== 0;
}

/** What a firmware's link layer has beyond Bluetooth 5.1's common features. */
export interface LinkCapabilities {
  /** As LL_VERSION_IND numbers it. */
  readonly coreVersion: number;
  /** The maker, if that is not Silicon Labs. */
  readonly companyId?: number;
  /** From `featureSet`. */
  readonly features: Buffer;
}
