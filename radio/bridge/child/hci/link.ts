/** One link on the HCI path. L2CAP packets pass as they are, so the emulator's own ATT and SMP are on the air. */
import { hex, pack, uint16 } from '../../../base/bytes.ts';
import { MS } from '../../../base/clock.ts';
import { Reassembly } from '../../../hci/acl.ts';
import { HciStatus, L2CAP_HEADER_BYTES, type KeyId, type TimingRequest } from '../../../link.ts';
import { PhyBit } from '../../../phy.ts';
import { RSSI_INTERVAL_MS, type ParentLink } from '../shared/parent.ts';
import { sleep } from '../shared/waiting.ts';
import type { HciAdapter } from './adapter.ts';

const BOTH_DIRECTIONS = 0;
const NO_PHY_OPTIONS = uint16(0);

export class HciLink {
  readonly parent: ParentLink;
  readonly #adapter: HciAdapter;
  readonly #handle: number;
  readonly #bufferBytes: number;
  /** For each L2CAP packet under way, how many of its fragments the adapter has yet to complete. */
  readonly #unsent: { fragments: number }[] = [];
  /** As on the chip, a peer's fragments that make no packet are dropped in silence. */
  readonly #reassembly = new Reassembly(() => undefined);

  constructor(adapter: HciAdapter, handle: number, bufferBytes: number, parent: ParentLink) {
    this.parent = parent;
    this.#adapter = adapter;
    this.#handle = handle;
    this.#bufferBytes = bufferBytes;
    void this.#followRssi();
  }

  send(channel: number, payload: Buffer): void {
    this.#unsent.push({ fragments: Math.ceil((L2CAP_HEADER_BYTES + payload.length) / this.#bufferBytes) });
    void this.#adapter.noble.writeAclDataPkt(this.#handle, channel, payload);
  }

  takeData(fragment: Buffer, isStart: boolean): void {
    const packet = this.#reassembly.add(fragment, isStart);
    if (packet) this.parent.emit('received', packet.channel, packet.payload);
  }

  fragmentsCompleted(count: number): void {
    for (let left = count, oldest = this.#unsent[0]; oldest && left > 0; left--, oldest = this.#unsent[0]) {
      if (--oldest.fragments > 0) continue;
      this.#unsent.shift();
      this.parent.emit('sent');
    }
  }

  async disconnect(reason: number): Promise<void> {
    await this.#adapter.attempt('Disconnect', () => this.#adapter.noble.disconnect(this.#handle, reason));
  }

  async updateTiming({ minIntervalUs, maxIntervalUs, latency, timeoutUs }: TimingRequest): Promise<void> {
    const status = await this.#adapter.command('LE_Connection_Update', () =>
      this.#adapter.noble.connUpdateLe(
        this.#handle,
        minIntervalUs / MS,
        maxIntervalUs / MS,
        latency,
        timeoutUs / MS,
      ),
    );
    if (status !== HciStatus.success) this.parent.emit('timingUpdated', undefined);
  }

  async updatePhy(phys: number, adapterPhys: number): Promise<void> {
    // An adapter that has only 1M does not know the command.
    if (adapterPhys !== PhyBit['1m']) {
      const parameters = pack(uint16(this.#handle), BOTH_DIRECTIONS, phys, phys, NO_PHY_OPTIONS);
      if ((await this.#adapter.command('LE_Set_PHY', parameters)) === HciStatus.success) return;
    }
    this.parent.emit('phyUpdated', undefined);
  }

  async encrypt(ltk: Buffer, { rand, ediv }: KeyId): Promise<void> {
    const status = await this.#adapter.command('LE_Enable_Encryption', () =>
      this.#adapter.noble.startLeEncryption(this.#handle, rand, uint16(ediv), ltk),
    );
    if (status !== HciStatus.success) this.parent.emit('encryptionChanged', status);
  }

  async provideKey(ltk: Buffer | undefined): Promise<void> {
    const handle = uint16(this.#handle);
    if (ltk) await this.#adapter.command('LE_Long_Term_Key_Request_Reply', pack(handle, ltk));
    else await this.#adapter.command('LE_Long_Term_Key_Request_Negative_Reply', handle);
  }

  closed(reason: number): void {
    this.parent.emit('closed', reason, `the adapter reports that the link closed with ${hex(reason)}`);
  }

  /** One reading at a time, so that they do not pile up before an adapter that is slow to answer. */
  async #followRssi(): Promise<void> {
    while (this.parent.open) {
      const { status, returned } = await this.#adapter.attempt('Read_RSSI', uint16(this.#handle));
      if (status === HciStatus.success) this.parent.emit('rssiRead', returned.readInt8(2));
      await sleep(RSSI_INTERVAL_MS);
    }
  }
}
