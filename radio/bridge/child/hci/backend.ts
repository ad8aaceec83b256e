/** The HCI path: the adapter is a bare controller under the emulator's own host stack. */
import { AddressType } from '../../../address.ts';
import { NO_BYTES } from '../../../base/bytes.ts';
import { MS } from '../../../base/clock.ts';
import { readAclHeader } from '../../../hci/acl.ts';
import { LeFeature, PhyCode, RoleCode } from '../../../hci/protocol.ts';
import { HciStatus, type KeyId, type Timing, type TimingRequest } from '../../../link.ts';
import { PhyBit, type Phy } from '../../../phy.ts';
import type { Adapter, Advertisement, Attempt, LinkControl, Scan } from '../../messages.ts';
import { announceLink, type RunningBackend } from '../shared/parent.ts';
import { HciAdapter } from './adapter.ts';
import { Discovery } from './discovery.ts';
import type { NobleAddressType } from './layers.ts';
import { HciLink } from './link.ts';

/** How noble's events give a link's timing. */
type NobleEventTiming = [intervalMs: number, latency: number, timeoutMs: number];

function timingOf([intervalMs, latency, timeoutMs]: NobleEventTiming): Timing {
  return { intervalUs: intervalMs * MS, latency, timeoutUs: timeoutMs * MS };
}

/** HCI does not tell the two rates of the Coded PHY apart. */
const PHYS: Readonly<Record<number, Phy>> = {
  [PhyCode['1m']]: '1m',
  [PhyCode['2m']]: '2m',
  [PhyCode['coded-s8']]: 'coded-s8',
};

export async function startHci(): Promise<RunningBackend> {
  const hci = new HciAdapter();
  await hci.start();
  const { status, returned } = await hci.attempt('LE_Read_Local_Supported_Features', NO_BYTES);
  const features = status === HciStatus.success ? returned.readUInt32LE() : 0;
  const phys =
    PhyBit['1m'] |
    (features & LeFeature.phy2m ? PhyBit['2m'] : 0) |
    (features & LeFeature.phyCoded ? PhyBit['coded-s8'] : 0);
  const adapter = { path: 'hci', address: hci.noble.address, phys, cannotAdvertise: undefined } as const;
  return new HciBackend(hci, adapter, (await hci.noble.getAclBuffers()).length);
}

class HciBackend implements RunningBackend, LinkControl {
  readonly adapter: Adapter;
  readonly #discovery: Discovery;
  readonly #byHandle = new Map<number, HciLink>();
  readonly #byId = new Map<number, HciLink>();

  constructor(hci: HciAdapter, adapter: Adapter, bufferBytes: number) {
    this.adapter = adapter;
    this.#discovery = new Discovery(hci);
    this.#watchLinks(hci, bufferBytes);
    this.#passOnEvents(hci);
  }

  advertise(advertisement: Advertisement | undefined): void {
    void this.#discovery.advertise(advertisement);
  }

  scan(scan: Scan | undefined): void {
    void this.#discovery.scan(scan);
  }

  connect(attempt: Attempt | undefined): void {
    void this.#discovery.connect(attempt);
  }

  send(link: number, channel: number, payload: Buffer): void {
    this.#byId.get(link)?.send(channel, payload);
  }

  disconnect(link: number, reason: number): void {
    void this.#byId.get(link)?.disconnect(reason);
  }

  updateTiming(link: number, request: TimingRequest): void {
    void this.#byId.get(link)?.updateTiming(request);
  }

  updatePhy(link: number, phys: number): void {
    void this.#byId.get(link)?.updatePhy(phys, this.adapter.phys);
  }

  encrypt(link: number, ltk: Buffer, id: KeyId): void {
    void this.#byId.get(link)?.encrypt(ltk, id);
  }

  provideKey(link: number, ltk: Buffer | undefined): void {
    void this.#byId.get(link)?.provideKey(ltk);
  }

  async close(): Promise<void> {
    const discovery = this.#discovery;
    await Promise.all([
      discovery.advertise(undefined),
      discovery.scan(undefined),
      discovery.connect(undefined),
    ]);
    await Promise.all([...this.#byId.values()].map((link) => link.disconnect(HciStatus.remotePowerOff)));
  }

  #watchLinks(hci: HciAdapter, bufferBytes: number): void {
    hci.noble.on(
      'leConnComplete',
      (
        status: number,
        handle: number,
        roleCode: number,
        type: NobleAddressType,
        value: string,
        ...timing: NobleEventTiming
      ) => {
        if (status !== HciStatus.success) return;
        const role = roleCode === RoleCode.central ? 'central' : 'peripheral';
        const peer = { value, type: AddressType[type] };
        if (!this.#discovery.claim(role, peer)) return;
        const link = new HciLink(
          hci,
          handle,
          bufferBytes,
          announceLink({ role, peer, timing: timingOf(timing) }),
        );
        this.#byHandle.set(handle, link);
        this.#byId.set(link.parent.id, link);
      },
    );
    hci.noble.on('disconnComplete', (handle: number, reason: number) => {
      const link = this.#byHandle.get(handle);
      if (!link) return;
      this.#byHandle.delete(handle);
      this.#byId.delete(link.parent.id);
      link.closed(reason);
    });
  }

  /** The layouts are those of Core Vol 4, Part E, 7.7. */
  #passOnEvents(hci: HciAdapter): void {
    const linkAt = (event: Buffer, offset: number): HciLink | undefined =>
      this.#byHandle.get(event.readUInt16LE(offset));
    hci.on('data', (header, fragment) => {
      const { handle, isStart, isHostStart } = readAclHeader(header);
      // A raw socket also sees what the kernel sends.
      if (!isHostStart) this.#byHandle.get(handle)?.takeData(fragment, isStart);
    });
    hci.noble.on('leConnUpdateComplete', (status: number, handle: number, ...timing: NobleEventTiming) => {
      const outcome = status === HciStatus.success ? timingOf(timing) : undefined;
      this.#byHandle.get(handle)?.parent.emit('timingUpdated', outcome);
    });
    hci.on('numberOfCompletedPackets', (event) => {
      for (let at = 1; at < event.length; at += 4)
        linkAt(event, at)?.fragmentsCompleted(event.readUInt16LE(at + 2));
    });
    hci.on('dataLengthChange', (event) =>
      linkAt(event, 0)?.parent.emit('txOctetsChanged', event.readUInt16LE(2)),
    );
    hci.on('phyUpdateComplete', (event) => {
      const phy = event[0] === HciStatus.success ? PHYS[event.readUInt8(3)] : undefined;
      linkAt(event, 1)?.parent.emit('phyUpdated', phy);
    });
    hci.on('longTermKeyRequest', (event) => {
      linkAt(event, 0)?.parent.emit('keyRequested', {
        rand: event.subarray(2, 10),
        ediv: event.readUInt16LE(10),
      });
    });
    for (const name of ['encryptionChange', 'encryptionKeyRefreshComplete'] as const) {
      hci.on(name, (event) => linkAt(event, 1)?.parent.emit('encryptionChanged', event.readUInt8(0)));
    }
  }
}
