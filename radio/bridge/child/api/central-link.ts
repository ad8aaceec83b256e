/** A link that noble holds as central. To the emulator, this is the peer's ATT server. */
import { pack, uint16 } from '../../../base/bytes.ts';
import { HciStatus } from '../../../hci-status.ts';
import { Channel } from '../../../link.ts';
import { RSSI_INTERVAL_MS } from '../../messages.ts';
import { announceLink, tell, type ParentLink } from '../common/parent.ts';
import { Sequence } from '../common/waiting.ts';
import { AttServer } from './att-server.ts';
import { NOMINAL_TIMING, Opcode, Subscription, VALUE_HEADER_BYTES, type Bearer } from './att.ts';
import type { NoblePeripheral } from './libraries.ts';
import { RemoteTable } from './remote-table.ts';
import { addressOf } from './reports.ts';

const DISCONNECT_TIMEOUT_MS = 5000;
/** The system has confirmed them already, so the peer does not wait for the host as it would for a chip. */
const MAX_WAITING_INDICATIONS = 256;

export class CentralLink implements Bearer {
  readonly parent: ParentLink;
  readonly #peripheral: NoblePeripheral;
  readonly #onClosed: () => void;
  readonly #requests = new Sequence();
  /** The first has been sent, and awaits its confirmation. */
  readonly #indications: Buffer[] = [];
  readonly #rssiTimer = setInterval(() => this.#peripheral.updateRssi(), RSSI_INTERVAL_MS);
  #disconnectTimer: NodeJS.Timeout | undefined;
  /** Absent until the peer's database is known. */
  #server: AttServer | undefined;

  constructor(peripheral: NoblePeripheral, onClosed: () => void) {
    this.#peripheral = peripheral;
    this.#onClosed = onClosed;
    this.parent = announceLink({ role: 'central', peer: addressOf(peripheral), timing: NOMINAL_TIMING });
    this.parent.emit('rssiRead', peripheral.rssi);
    peripheral.on('rssiUpdate', (rssiDbm) => this.parent.emit('rssiRead', rssiDbm));
    peripheral.on('disconnect', (reason) => this.#closed(reason));
    void this.#requests.add(() => this.#discover());
  }

  async receive(pdu: Buffer): Promise<void> {
    if (pdu[0] === Opcode.confirmation) this.#confirmed();
    else await this.#requests.add(() => this.#serve(pdu));
  }

  disconnect(): void {
    if (this.#disconnectTimer) return;
    this.#disconnectTimer = setTimeout(() => this.#closed(), DISCONNECT_TIMEOUT_MS);
    this.#peripheral.disconnect();
  }

  async #discover(): Promise<void> {
    const table = new RemoteTable(this.#peripheral, {
      pushed: (...push) => this.#pushed(...push),
      timedOut: (why) => {
        if (this.parent.open)
          tell('warn', `${why}; the peer may have refused, which noble's API does not report`);
      },
    });
    try {
      await table.discover();
    } catch {
      if (this.parent.open) this.disconnect();
      return;
    }
    // Where the system does not tell the MTU, it cuts and joins long values itself.
    this.#server = new AttServer(table.attributes, this.#peripheral.mtu ?? Infinity);
  }

  async #serve(pdu: Buffer): Promise<void> {
    if (pdu[0] === Opcode.writeCommand) await this.#server?.command(pdu);
    else if (this.#server) this.#send(await this.#server.respond(pdu));
  }

  #pushed(handle: number, value: Buffer, subscription: number): void {
    if (!this.#server) return;
    const body = pack(uint16(handle), value.subarray(0, this.#server.mtu - VALUE_HEADER_BYTES));
    if (subscription & Subscription.notifications) {
      this.#send(pack(Opcode.notification, body));
    } else if (this.#indications.length === MAX_WAITING_INDICATIONS) {
      tell('warn', `an indication was dropped: ${MAX_WAITING_INDICATIONS} wait for the host to confirm them`);
    } else if (this.#indications.push(pack(Opcode.indication, body)) === 1) {
      this.#sendOldestIndication();
    }
  }

  #confirmed(): void {
    this.#indications.shift();
    this.#sendOldestIndication();
  }

  #sendOldestIndication(): void {
    const [oldest] = this.#indications;
    if (oldest) this.#send(oldest);
  }

  #send(pdu: Buffer): void {
    this.parent.emit('received', Channel.att, pdu);
  }

  /** noble gives the reason on Linux only. */
  #closed(reason: number = HciStatus.remoteUserTerminated): void {
    clearInterval(this.#rssiTimer);
    clearTimeout(this.#disconnectTimer);
    this.#peripheral.removeAllListeners();
    this.#server = undefined;
    this.#onClosed();
    const status = this.#disconnectTimer ? HciStatus.terminatedByLocalHost : reason;
    this.parent.emit('closed', status, 'noble reports that the link closed');
  }
}
