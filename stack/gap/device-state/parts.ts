import type { Connections } from '../../core/connections.ts';
import type { Context } from '../../core/context.ts';
import type { KnownPeers } from '../../core/known-peers.ts';
import type { Peers } from './peers.ts';
import type { Privacy } from './privacy.ts';
import type { ScanSettings } from './scan-settings.ts';
import type { TxPower } from './tx-power.ts';
import type { Links } from '../links/links.ts';

/** What the advertiser, the scanner and the initiator share. */
export interface GapParts {
  readonly context: Context;
  readonly connections: Connections;
  readonly knownPeers: KnownPeers;
  readonly peers: Peers;
  readonly privacy: Privacy;
  readonly txPower: TxPower;
  readonly scanSettings: ScanSettings;
  readonly links: Links;
}
