/** Writes the air as a capture that Wireshark reads: classic pcap, Bluetooth LE link layer with its RF header. */
import { pack, uint32 } from '../../../radio/base/bytes.ts';
import { SECOND } from '../../../radio/base/clock.ts';
import type { Phy } from '../../../radio/phy.ts';
import type { Air } from '../../../radio/sim/air/air.ts';
import { FIRST_PRIMARY_CHANNEL, rfChannelOf } from '../../../radio/sim/air/channels.ts';
import type { Transmission } from '../../../radio/sim/air/transmission.ts';
import type { OutputFile } from './output-file.ts';

const MAGIC = 0xa1b2c3d4;
const LINKTYPE_BLUETOOTH_LE_LL_WITH_PHDR = 256;
const RF_HEADER_BYTES = 10;
const CRC = Buffer.alloc(3);

const Flag = {
  dewhitened: 0x0001,
  signalValid: 0x0002,
  accessAddressValid: 0x0010,
  // The air has no bit errors, only losses, so the CRC is declared good and left as zeros.
  crcChecked: 0x0400,
  crcValid: 0x0800,
} as const;
const ALWAYS = Flag.dewhitened | Flag.signalValid | Flag.accessAddressValid | Flag.crcChecked | Flag.crcValid;
const PduType = { advertising: 0, auxiliary: 1, central: 2, peripheral: 3 } as const;
/** The format has no value for the packets of a train with responses, so they go as what they resemble. */
const AUXILIARY_BITS = {
  AUX_ADV_IND: 0,
  AUX_CHAIN_IND: 1,
  AUX_SYNC_IND: 2,
  AUX_SYNC_SUBEVENT_IND: 2,
  AUX_SYNC_SUBEVENT_RSP: 2,
  AUX_SCAN_RSP: 3,
} as const;
const PHY_BITS: Record<Phy, number> = { '1m': 0, '2m': 1, 'coded-s8': 2, 'coded-s2': 2 };
const CODING_INDICATOR: Record<Phy, number[]> = { '1m': [], '2m': [], 'coded-s8': [0], 'coded-s2': [1] };

function fileHeader(): Buffer {
  const header = Buffer.alloc(24);
  header.writeUInt32LE(MAGIC, 0);
  header.writeUInt16LE(2, 4);
  header.writeUInt16LE(4, 6);
  header.writeUInt32LE(0xffff, 16);
  header.writeUInt32LE(LINKTYPE_BLUETOOTH_LE_LL_WITH_PHDR, 20);
  return header;
}

function record(transmission: Transmission): Buffer {
  const { kind, channel, phy, startUs, txPowerDbm, accessAddress, clearPdu } = transmission;
  const subtype = AUXILIARY_BITS[transmission.auxiliary ?? 'AUX_ADV_IND'];
  const auxiliary = kind === 'advertising' && channel < FIRST_PRIMARY_CHANNEL;
  const pduType = auxiliary ? PduType.auxiliary : kind === 'test' ? PduType.advertising : PduType[kind];
  const rfHeader = Buffer.alloc(RF_HEADER_BYTES);
  rfHeader.writeUInt8(rfChannelOf(channel), 0);
  rfHeader.writeInt8(Math.round(txPowerDbm), 1);
  rfHeader.writeUInt32LE(accessAddress, 4);
  rfHeader.writeUInt16LE(ALWAYS | (pduType << 7) | (subtype << 12) | (PHY_BITS[phy] << 14), 8);
  const packet = pack(rfHeader, uint32(accessAddress), ...CODING_INDICATOR[phy], clearPdu, CRC);
  const length = uint32(packet.length);
  return pack(uint32(Math.floor(startUs / SECOND)), uint32(startUs % SECOND), length, length, packet);
}

/** Encrypted packets are written in clear, so that no key is needed. Returns what ends the capture. */
export function capturePackets(air: Air, file: OutputFile): () => void {
  file.write(fileHeader());
  const stop = air.monitor((transmission) => {
    // Test packets have a format of their own, which Wireshark does not know.
    if (transmission.kind !== 'test') file.write(record(transmission));
  });
  return () => {
    stop();
    file.close();
  };
}
