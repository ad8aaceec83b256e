/** LL Control PDUs (Core Vol 6, Part B, 2.4.2): each one's opcode, and the size of the data after it. */
export const CONTROL_PDUS = {
  LL_CONNECTION_UPDATE_IND: { opcode: 0x00, bytes: 11 },
  LL_CHANNEL_MAP_IND: { opcode: 0x01, bytes: 7 },
  LL_TERMINATE_IND: { opcode: 0x02, bytes: 1 },
  LL_ENC_REQ: { opcode: 0x03, bytes: 22 },
  LL_ENC_RSP: { opcode: 0x04, bytes: 12 },
  LL_START_ENC_REQ: { opcode: 0x05, bytes: 0 },
  LL_START_ENC_RSP: { opcode: 0x06, bytes: 0 },
  LL_UNKNOWN_RSP: { opcode: 0x07, bytes: 1 },
  LL_FEATURE_REQ: { opcode: 0x08, bytes: 8 },
  LL_FEATURE_RSP: { opcode: 0x09, bytes: 8 },
  LL_PAUSE_ENC_REQ: { opcode: 0x0a, bytes: 0 },
  LL_PAUSE_ENC_RSP: { opcode: 0x0b, bytes: 0 },
  LL_VERSION_IND: { opcode: 0x0c, bytes: 5 },
  LL_REJECT_IND: { opcode: 0x0d, bytes: 1 },
  LL_PERIPHERAL_FEATURE_REQ: { opcode: 0x0e, bytes: 8 },
  LL_CONNECTION_PARAM_REQ: { opcode: 0x0f, bytes: 23 },
  LL_REJECT_EXT_IND: { opcode: 0x11, bytes: 2 },
  LL_PING_REQ: { opcode: 0x12, bytes: 0 },
  LL_PING_RSP: { opcode: 0x13, bytes: 0 },
  LL_LENGTH_REQ: { opcode: 0x14, bytes: 8 },
  LL_LENGTH_RSP: { opcode: 0x15, bytes: 8 },
  LL_PHY_REQ: { opcode: 0x16, bytes: 2 },
  LL_PHY_RSP: { opcode: 0x17, bytes: 2 },
  LL_PHY_UPDATE_IND: { opcode: 0x18, bytes: 4 },
  LL_CTE_REQ: { opcode: 0x1a, bytes: 1 },
  LL_CTE_RSP: { opcode: 0x1b, bytes: 0 },
  LL_PERIODIC_SYNC_IND: { opcode: 0x1c, bytes: 34 },
  LL_POWER_CONTROL_REQ: { opcode: 0x23, bytes: 3 },
  LL_POWER_CONTROL_RSP: { opcode: 0x24, bytes: 4 },
  LL_POWER_CHANGE_IND: { opcode: 0x25, bytes: 4 },
  LL_SUBRATE_REQ: { opcode: 0x26, bytes: 10 },
  LL_SUBRATE_IND: { opcode: 0x27, bytes: 10 },
  LL_PERIODIC_SYNC_WR_IND: { opcode: 0x2a, bytes: 42 },
} as const;

/** A control PDU is never fragmented, whatever the data length. */
export const MAX_CONTROL_BYTES = 1 + CONTROL_PDUS.LL_PERIODIC_SYNC_WR_IND.bytes;

export type ControlName = keyof typeof CONTROL_PDUS;

/** The PDUs that await an answer. */
export const LL_REQUESTS = (Object.keys(CONTROL_PDUS) as ControlName[]).filter(
  (name) => name.endsWith('_REQ') || name === 'LL_VERSION_IND',
);

const NAMES = new Map<number, ControlName>(
  (Object.keys(CONTROL_PDUS) as ControlName[]).map((name) => [CONTROL_PDUS[name].opcode, name]),
);

/** Undefined for an unknown opcode, and for data of the wrong size. */
export function controlName(payload: Buffer): ControlName | undefined {
  const name = NAMES.get(payload[0] ?? -1);
  return name && payload.length === 1 + CONTROL_PDUS[name].bytes ? name : undefined;
}
