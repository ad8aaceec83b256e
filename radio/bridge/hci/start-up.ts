/** Resets a controller and learns what it has (Core Vol 6, Part D, 2.1). */
import { addressBytes, AddressType, readAddress, type Address } from '../../address.ts';
import { hex } from '../../base/bytes.ts';
import { HciStatus } from '../../hci-status.ts';
import { LONGEST, type PacketLimit } from '../../hci/data-length.ts';
import { DEFAULT_EVENT_MASK, EventCode, LeEventCode, LeFeature, maskBit } from '../../hci/protocol.ts';
import { PhyBit } from '../../phy.ts';
import { PROBE, type Command, type Task } from './command-queue.ts';

export interface Capabilities {
  readonly address: Address;
  /** The set of `PhyBit` that links can change to. */
  readonly phys: number;
  readonly buffers: { readonly bytes: number; readonly count: number };
  /** The longest packet that it can send. Absent if it cannot change the data length. */
  readonly maxDataLength: PacketLimit | undefined;
}

/** The controller cannot serve as an LE adapter. */
export class UnusableController extends Error {}

const NO_ADDRESS = '00:00:00:00:00:00';

function mask(codes: readonly number[], initial = 0n): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(codes.reduce((bits, code) => bits | maskBit(code), initial));
  return bytes;
}

const EVENT_MASK = mask([EventCode.encryptionKeyRefreshComplete, EventCode.leMeta], DEFAULT_EVENT_MASK);
const LE_EVENT_MASK = mask([
  LeEventCode.connectionComplete,
  LeEventCode.advertisingReport,
  LeEventCode.connectionUpdateComplete,
  LeEventCode.readRemoteFeaturesComplete,
  LeEventCode.longTermKeyRequest,
  LeEventCode.remoteConnectionParameterRequest,
  LeEventCode.dataLengthChange,
  LeEventCode.phyUpdateComplete,
]);

function* required(command: Command): Task<Buffer> {
  const { status, returned } = yield command;
  if (status === HciStatus.success) return returned;
  throw new UnusableController(
    `the controller failed HCI_${command[0]} with ${hex(status)}; use one for Bluetooth 4.0 or later`,
  );
}

/** A dual-mode controller may have no buffers for LE alone. */
function* readBuffers(): Task<Capabilities['buffers']> {
  const le = yield* required(['LE_Read_Buffer_Size']);
  if (le.readUInt16LE(0) > 0 && le.readUInt8(2) > 0)
    return { bytes: le.readUInt16LE(0), count: le.readUInt8(2) };
  const common = yield* required(['Read_Buffer_Size']);
  const buffers = { bytes: common.readUInt16LE(0), count: common.readUInt16LE(3) };
  if (buffers.bytes > 0 && buffers.count > 0) return buffers;
  throw new UnusableController('the controller reports no data buffers');
}

function* readMaxDataLength(): Task<Capabilities['maxDataLength']> {
  const { status, returned } = yield ['LE_Read_Maximum_Data_Length'];
  if (status !== HciStatus.success) return undefined;
  return {
    octets: Math.min(returned.readUInt16LE(0), LONGEST.octets),
    timeUs: Math.min(returned.readUInt16LE(2), LONGEST.timeUs),
  };
}

/** `staticAddress` is for a controller without a public one, as most with Nordic's chips are. */
export function* startUp(staticAddress: Address): Task<Capabilities> {
  yield* required(['Reset']);
  const features = (yield* required(PROBE)).readUInt32LE();
  yield* required(['Set_Event_Mask', EVENT_MASK]);
  yield* required(['LE_Set_Event_Mask', LE_EVENT_MASK]);
  // Only a dual-mode controller needs this one, or knows it.
  yield ['Write_LE_Host_Support', 1, 0];
  const value = readAddress(yield* required(['Read_BD_ADDR']));
  if (value === NO_ADDRESS) yield* required(['LE_Set_Random_Address', addressBytes(staticAddress.value)]);
  return {
    address: value === NO_ADDRESS ? staticAddress : { value, type: AddressType.public },
    phys:
      PhyBit['1m'] |
      (features & LeFeature.phy2m ? PhyBit['2m'] : 0) |
      (features & LeFeature.phyCoded ? PhyBit['coded-s8'] : 0),
    buffers: yield* readBuffers(),
    maxDataLength: features & LeFeature.dataLengthExtension ? yield* readMaxDataLength() : undefined,
  };
}
