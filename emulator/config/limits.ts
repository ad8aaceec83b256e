/** How much a world may ask for. Each is far above real use, and is there to refuse a mistake quickly. */
export const LIMITS = {
  fileBytes: 4 * 1024 * 1024,
  /** What the aliases of a YAML file may stand for, all told. */
  aliasedValues: 500_000,
  requestBytes: 64 * 1024,
  devices: 1000,
  /** Peers as listed, and all nodes once crowds are counted. */
  peers: 1000,
  nodes: 20_000,
  faults: 1000,
  expectations: 1000,
  coordinateMetres: 1e7,
  speed: 1e6,
  baud: { min: 300, max: 100_000_000 },
  /** For one call of the control API: a year. */
  advanceMs: 365 * 24 * 3600 * 1000,
} as const;
