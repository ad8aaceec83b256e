/** What the controller says about itself (Core Vol 4, Part E, 7.4 and 7.8). */
import { pack, uint16, uint32 } from '../base/bytes.ts';
import type { LinkCapabilities } from '../link-features.ts';
import { commands } from './commands.ts';
import { LeFeature } from './protocol.ts';

const BLUETOOTH_5_0 = 0x09;
/** The company identifier that is set aside for tests. */
const NO_COMPANY = 0xffff;
const SUBVERSION = uint16(0);

export const VERSION = pack(BLUETOOTH_5_0, SUBVERSION, BLUETOOTH_5_0, uint16(NO_COMPANY), SUBVERSION);

function bitField(bytes: number, bits: readonly number[]): Buffer {
  const field = Buffer.alloc(bytes);
  for (const bit of bits) field[bit >> 3] = field.readUInt8(bit >> 3) | (1 << (bit & 7));
  return field;
}

export const SUPPORTED_COMMANDS = bitField(
  64,
  Object.values(commands).flatMap(({ listedAt }) => (listedAt ? [8 * listedAt[0] + listedAt[1]] : [])),
);

/** Core Vol 2, Part C, 3.3. */
const LmpFeature = { brEdrNotSupported: 37, leSupported: 38 } as const;
export const LMP_FEATURES = bitField(8, Object.values(LmpFeature));

export const LE_FEATURES = pack(
  uint32(Object.values(LeFeature).reduce((all, bit) => all | bit, 0)),
  uint32(0),
);

/** What a peer learns over a link, which must agree with what the host reads. */
export const LINK_CAPABILITIES: LinkCapabilities = {
  coreVersion: BLUETOOTH_5_0,
  companyId: NO_COMPANY,
  features: LE_FEATURES,
};

/** All 42 combinations of states in 7.8.27 work. */
export const LE_STATES = bitField(8, [...Array(42).keys()]);
