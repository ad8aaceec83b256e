/** Where generations of firmware differ in advertising, scanning and periodic sync. */
export interface AdvertisingBehavior {
  /** Whether a set exists only once the host has created it. */
  readonly createsSets: boolean;
  /** Whether each set has a private address of its own. Otherwise all roles share one. */
  readonly addressPerSet: boolean;
  /** Whether scannable extended advertising is refused while it has no scan response. */
  readonly needsScanResponse: boolean;
  /** Whether a train starts on the configured PHY at the global power. Otherwise it takes both from its set as that runs. */
  readonly independentTrains: boolean;
  /** Whether reports name a bonded private peer by its identity. Otherwise only the resolving list does that. */
  readonly reportsBondedIdentity: boolean;
  /** Whether the stack scans by itself while a sync looks for its train. */
  readonly scansForSyncs: boolean;
  /** Whether links take sync transfers. */
  readonly receivesSyncTransfers: boolean;
  /** Whether a sync knows of trains with responses. Otherwise it takes their first subevents for a plain train. */
  readonly knowsResponses: boolean;
}
