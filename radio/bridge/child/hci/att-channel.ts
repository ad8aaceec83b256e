/**
 * A link's ATT channel in the kernel. Opening it makes the kernel connect, if it has no link to that peer. While
 * it is open the kernel keeps the link, and bluetoothd cannot have the channel. No data passes through it.
 */
import { closeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants, endianness } from 'node:os';
import type * as Koffi from 'koffi';
import { addressBytes, AddressType, type Address } from '../../../address.ts';
import { pack, uint16 } from '../../../base/bytes.ts';
import { Channel } from '../../../link.ts';

const AF_BLUETOOTH = 31;
const BTPROTO_L2CAP = 0;
/** SOCK_SEQPACKET, SOCK_NONBLOCK and SOCK_CLOEXEC. */
const SOCKET_TYPE = 5 | 0x800 | 0x80000;
const BDADDR_LE_PUBLIC = 1;
const NO_PSM = uint16(0);

/** Gives the function that closes the channel, or undefined if the kernel refuses to open it. */
export type OpenAttChannel = (peer: Address) => (() => void) | undefined;

/** `struct sockaddr_l2`, with its padding. Only the family is in the machine's byte order. */
function socketAddress({ value, type }: Address): Buffer {
  const family = endianness() === 'LE' ? uint16(AF_BLUETOOTH) : uint16(AF_BLUETOOTH).reverse();
  return pack(family, NO_PSM, addressBytes(value), uint16(Channel.att), BDADDR_LE_PUBLIC + type, 0);
}

export function attChannelsOf(adapterAddress: string): OpenAttChannel {
  const koffi = createRequire(import.meta.url)('koffi') as typeof Koffi;
  const libc = koffi.load(null);
  const socket: (family: number, type: number, protocol: number) => number =
    libc.func('int socket(int, int, int)');
  const declare = (name: string): ((fd: number, address: Address) => boolean) => {
    const call = libc.func(`int ${name}(int, void *, unsigned int)`);
    return (fd, address) => {
      const bytes = socketAddress(address);
      return call(fd, bytes, bytes.length) === 0 || koffi.errno() === constants.errno.EINPROGRESS;
    };
  };
  const [bind, connect] = [declare('bind'), declare('connect')];
  return (peer) => {
    const fd = socket(AF_BLUETOOTH, SOCKET_TYPE, BTPROTO_L2CAP);
    if (fd < 0) return undefined;
    const own = { value: adapterAddress, type: AddressType.public };
    if (bind(fd, own) && connect(fd, peer)) return () => closeSync(fd);
    closeSync(fd);
    return undefined;
  };
}
