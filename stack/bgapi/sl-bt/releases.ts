/**
 * The releases of sl_bt whose definitions are known, oldest first, with the build number and hash that each
 * reports. Those of 10.1.1 are not known.
 */
export const BUILDS: Readonly<Record<string, { readonly build: number; readonly hash: number }>> = {
  '3.3.0': { build: 284, hash: 0x843dbb82 },
  '3.3.1': { build: 344, hash: 0xd31a6837 },
  '3.3.2': { build: 406, hash: 0x51355ce0 },
  '4.0.0': { build: 191, hash: 0x59ff57cf },
  '4.1.0': { build: 273, hash: 0x0e6ac3fb },
  '4.2.0': { build: 321, hash: 0x1b0e33cd },
  '4.2.1': { build: 342, hash: 0x7d605199 },
  '4.2.2': { build: 389, hash: 0xbb0e2de2 },
  '4.2.3': { build: 421, hash: 0xc5747180 },
  '4.2.4': { build: 437, hash: 0xe8d6bea7 },
  '5.0.0': { build: 108, hash: 0x1ba76090 },
  '5.1.0': { build: 144, hash: 0xe13420b5 },
  '5.1.1': { build: 190, hash: 0x129dd122 },
  '5.1.2': { build: 215, hash: 0x20a0f141 },
  '5.1.3': { build: 238, hash: 0xcab10022 },
  '5.1.4': { build: 245, hash: 0xeed4614c },
  '6.0.0': { build: 131, hash: 0x8965955a },
  '6.1.0': { build: 176, hash: 0x489bfc9c },
  '6.2.0': { build: 212, hash: 0x4cff7184 },
  '6.3.0': { build: 239, hash: 0xc2f948a5 },
  '7.0.0': { build: 171, hash: 0xd5595f8d },
  '7.0.1': { build: 206, hash: 0x5b562c1a },
  '8.0.0': { build: 135, hash: 0xba292760 },
  '8.1.0': { build: 270, hash: 0xccf9b6ea },
  '8.2.0': { build: 397, hash: 0xdaad830d },
  '9.0.0': { build: 190, hash: 0x79ba4a1c },
  '9.0.1': { build: 341, hash: 0x4d9cee3e },
  '10.1.1': { build: 0, hash: 0 },
  '11.0.1': { build: 0, hash: 0x0e13429e },
};

export const RELEASES: readonly string[] = Object.keys(BUILDS);
