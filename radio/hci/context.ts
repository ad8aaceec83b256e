import type { Radio } from '../radio.ts';
import type { AcceptList, OwnAddresses } from './addresses.ts';
import type { ToHost } from './to-host.ts';

/** What the parts of a controller share. It lasts until the next reset. */
export interface Context {
  readonly radio: Radio;
  readonly host: ToHost;
  readonly addresses: OwnAddresses;
  readonly acceptList: AcceptList;
  /** Tells the host's author what the host did wrong. */
  readonly complain: (why: string) => void;
}
