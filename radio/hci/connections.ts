/** The open connections by handle, and the data buffers that they share (Core Vol 4, Part E, 4.1.1). */
import { sameAddress, type Address } from '../address.ts';
import { hex, uint16 } from '../base/bytes.ts';
import { HciStatus } from '../hci-status.ts';
import { timingBytes, type Link, type LinkListener, type PhyPreference, type Role } from '../link.ts';
import { ALL_PHYS } from '../phy.ts';
import { ACL_BUFFERS, ACL_PACKET_BYTES, readAclHeader } from './acl.ts';
import { Connection } from './connection.ts';
import type { Context } from './context.ts';
import { SHORTEST } from './data-length.ts';
import { LINK_CAPABILITIES } from './information.ts';
import { HciRefusal, inRange, typedAddressBytes } from './parameters.ts';
import { RoleCode } from './protocol.ts';

const MAX_CONNECTIONS = 32;
const MAX_HANDLE = 0x0eff;
const ACL_LINK_TYPE = 1;
/** Central_Clock_Accuracy: 500 ppm, the least that can be promised and what a central must report. */
const CLOCK_ACCURACY = 0;
/** What follows the role in LE Connection Complete. */
const NO_CONNECTION_DETAILS = Buffer.alloc(14);

/** The bits of All_PHYs (7.8.48). */
const NoPreference = { tx: 1, rx: 2 } as const;
const PREFER_S2 = 1;

function phySet(name: string, bits: number): number {
  if (bits & ~ALL_PHYS)
    throw new HciRefusal('unsupportedParameter', `${name} is ${hex(bits)}, which names an unknown PHY`);
  return inRange(name, bits, 1, ALL_PHYS);
}

/** Reads All_PHYs, TX_PHYs and RX_PHYs. */
export function readPhyPreference(bytes: Buffer, options = 0): PhyPreference {
  const unset = bytes.readUInt8(0);
  const tx = unset & NoPreference.tx ? ALL_PHYS : phySet('TX_PHYs', bytes.readUInt8(1));
  const rx = unset & NoPreference.rx ? ALL_PHYS : phySet('RX_PHYs', bytes.readUInt8(2));
  const both = tx & rx;
  if (both === 0) throw new HciRefusal('unsupportedParameter', 'TX_PHYs and RX_PHYs must share a PHY');
  return { preferred: both, accepted: both, coding: options === PREFER_S2 ? 'coded-s2' : 'coded-s8' };
}

export class Connections {
  /** These two are for connections yet to open. */
  suggestedLimit = SHORTEST;
  phyPreference: PhyPreference = { preferred: ALL_PHYS, accepted: ALL_PHYS, coding: 'coded-s8' };
  readonly #context: Context;
  readonly #byHandle = new Map<number, Connection>();
  #lastHandle = 0;

  constructor(context: Context) {
    this.#context = context;
  }

  /** The connection that a command's first parameter names. */
  namedBy(parameters: Buffer): Connection {
    const handle = parameters.readUInt16LE(0);
    const connection = this.#byHandle.get(handle);
    if (connection) return connection;
    throw new HciRefusal('unknownConnection', `Connection_Handle is ${handle}, which is not open`);
  }

  includes(peer: Address): boolean {
    return [...this.#byHandle.values()].some(({ link }) => sameAddress(link.peerAddress, peer));
  }

  requireRoom(): void {
    if (this.#byHandle.size >= MAX_CONNECTIONS) {
      throw new HciRefusal('connectionLimitExceeded', `${this.#byHandle.size} connections are open`);
    }
  }

  open(link: Link): LinkListener {
    const handle = this.#nextHandle();
    const connection = new Connection(this.#context, handle, link);
    this.#byHandle.set(handle, connection);
    link.setCapabilities?.(LINK_CAPABILITIES);
    link.setPhyPreference(this.phyPreference);
    connection.setDataLength(this.suggestedLimit);
    this.#context.host.leEvent(
      'connectionComplete',
      HciStatus.success,
      uint16(handle),
      RoleCode[link.role],
      typedAddressBytes(link.peerAddress),
      timingBytes(link.timing),
      CLOCK_ACCURACY,
    );
    return connection.listener(() => this.#byHandle.delete(handle));
  }

  failedToOpen(status: number, role: Role): void {
    const noHandle = uint16(0);
    this.#context.host.leEvent('connectionComplete', status, noHandle, RoleCode[role], NO_CONNECTION_DETAILS);
  }

  /** Data for a handle that is not open is dropped in silence: it may have crossed the disconnection. */
  takeData(header: number, fragment: Buffer): void {
    const { handle, isStart } = readAclHeader(header);
    const connection = this.#byHandle.get(handle);
    if (!connection) return;
    if (fragment.length > ACL_PACKET_BYTES) {
      this.#overflow(`the packet has ${fragment.length} bytes, but a buffer holds ${ACL_PACKET_BYTES}`);
    } else if (this.#buffersInUse() >= ACL_BUFFERS) {
      this.#overflow(`all ${ACL_BUFFERS} buffers are in use; wait for Number Of Completed Packets`);
    } else {
      connection.takeData(fragment, isStart);
    }
  }

  #buffersInUse(): number {
    let count = 0;
    for (const { buffersInUse } of this.#byHandle.values()) count += buffersInUse;
    return count;
  }

  #overflow(why: string): void {
    this.#context.complain(`data dropped: ${why}`);
    this.#context.host.event('dataBufferOverflow', ACL_LINK_TYPE);
  }

  /** Handles go round, so that late data for a closed connection never reaches a new one. */
  #nextHandle(): number {
    do this.#lastHandle = (this.#lastHandle % MAX_HANDLE) + 1;
    while (this.#byHandle.has(this.#lastHandle));
    return this.#lastHandle;
  }
}
