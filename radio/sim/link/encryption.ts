/**
 * The Encryption Start and Pause procedures (Core Vol 6, Part B, 5.1.3). Other traffic waits while they run.
 *
 *   central                             peripheral
 *   LL_PAUSE_ENC_REQ  ->                              } only on a link
 *                     <- LL_PAUSE_ENC_RSP             } that is already
 *   LL_PAUSE_ENC_RSP  -> (in clear from here)         } encrypted
 *   LL_ENC_REQ        ->
 *                     <- LL_ENC_RSP                   the host is asked for the key
 *                     <- LL_START_ENC_REQ             or a rejection, if it has none
 *   LL_START_ENC_RSP  -> (encrypted from here)
 *                     <- LL_START_ENC_RSP
 */
import { NO_BYTES, uint16 } from '../../base/bytes.ts';
import { HciStatus } from '../../hci-status.ts';
import { KEY_ID_BYTES, RAND_BYTES, type KeyId, type Role } from '../../link.ts';
import { Cipher, CONTRIBUTION_BYTES } from './cipher.ts';
import { controlName, type ControlName } from './control-pdu.ts';
import type { Control, SendOptions } from './control.ts';
import { Llid, LLID_MASK, payloadOffset } from './data-pdu.ts';
import type { Termination } from './termination.ts';
import type { Transport } from './transport.ts';

const IN_PAUSE = { duringPause: true };
/** While keys change hands these may come in clear to an end that has a key. Neither raises security. */
const HARMLESS_IN_CLEAR: readonly (ControlName | undefined)[] = ['LL_TERMINATE_IND', 'LL_PAUSE_ENC_RSP'];

export class Encryption {
  readonly #control: Control;
  readonly #transport: Transport;
  readonly #termination: Termination;
  /** What the procedure waits for; undefined when none runs. */
  #awaited: ControlName | 'key' | undefined;
  #decipher: Cipher | undefined;
  /** Whether the link has ever been encrypted. It must not then go on in clear. */
  #secured = false;
  #ltk = NO_BYTES;
  #keyId: KeyId = { ediv: 0, rand: NO_BYTES };
  readonly #contributions: Record<Role, Buffer> = { central: NO_BYTES, peripheral: NO_BYTES };

  constructor(control: Control, transport: Transport, termination: Termination) {
    this.#control = control;
    this.#transport = transport;
    this.#termination = termination;
    if (control.state.isCentral) this.#serveCentral();
    else this.#servePeripheral();
  }

  /** Whether the peer has agreed to hold its data back, so that any which comes is an intrusion. */
  get forbidsData(): boolean {
    if (!this.#control.state.isCentral) return this.#awaited !== undefined;
    if (this.#awaited === 'LL_ENC_RSP') return this.#secured;
    return this.#awaited !== undefined && this.#awaited !== 'LL_PAUSE_ENC_RSP';
  }

  /** The payload of a received PDU in clear; undefined if it fails its integrity check. */
  open(pdu: Buffer): Buffer | undefined {
    const payload = pdu.subarray(payloadOffset(pdu));
    if (!this.#decipher) return payload;
    const isControl = (pdu.readUInt8(0) & LLID_MASK) === Llid.control;
    if (this.#awaited && isControl && HARMLESS_IN_CLEAR.includes(controlName(payload))) return payload;
    return this.#decipher.decrypt(pdu);
  }

  encrypt(ltk: Buffer, keyId: KeyId): void {
    const start = (): void => {
      this.#ltk = ltk;
      this.#keyId = keyId;
      if (this.#secured) this.#step('LL_PAUSE_ENC_REQ', [], 'LL_PAUSE_ENC_RSP');
      else this.#request();
    };
    // A rejection without an error would pass for success.
    const refused = (status: number): void => this.#fail(status || HciStatus.unspecified);
    if (this.#control.state.isCentral) this.#control.run({ request: 'LL_ENC_REQ', start, refused });
  }

  provideKey(ltk: Buffer | undefined): void {
    if (this.#awaited !== 'key') return;
    if (ltk) {
      this.#ltk = ltk;
      this.#decipher = this.#cipherFor('central');
      this.#step('LL_START_ENC_REQ', [], 'LL_START_ENC_RSP');
    } else if (this.#secured) {
      this.#abandon(HciStatus.keyMissing);
    } else {
      this.#control.reject('LL_ENC_REQ', HciStatus.keyMissing, this.#finalPduOptions());
    }
  }

  #serveCentral(): void {
    this.#when('LL_PAUSE_ENC_RSP', () => {
      this.#transport.cipher = this.#decipher = undefined;
      this.#control.send('LL_PAUSE_ENC_RSP', [], IN_PAUSE);
      this.#request();
    });
    this.#when('LL_ENC_RSP', (data) => {
      this.#contributions.peripheral = data;
      this.#awaited = 'LL_START_ENC_REQ';
    });
    this.#when('LL_START_ENC_REQ', () => {
      this.#transport.cipher = this.#cipherFor('central');
      this.#decipher = this.#cipherFor('peripheral');
      this.#step('LL_START_ENC_RSP', [], 'LL_START_ENC_RSP');
    });
    this.#when('LL_START_ENC_RSP', () => this.#succeed());
  }

  #servePeripheral(): void {
    const control = this.#control;
    control.on('LL_PAUSE_ENC_REQ', () => {
      if (this.#awaited || !this.#secured) {
        control.reject('LL_PAUSE_ENC_REQ', HciStatus.commandDisallowed);
        return;
      }
      this.#step('LL_PAUSE_ENC_RSP', [], 'LL_PAUSE_ENC_RSP', () => (this.#transport.cipher = undefined));
    });
    this.#when('LL_PAUSE_ENC_RSP', () => {
      this.#decipher = undefined;
      this.#awaited = 'LL_ENC_REQ';
    });
    control.on('LL_ENC_REQ', (data) => {
      const inTurn = this.#awaited === (this.#secured ? 'LL_ENC_REQ' : undefined);
      if (!inTurn) {
        control.reject('LL_ENC_REQ', HciStatus.commandDisallowed);
        return;
      }
      this.#contributions.central = data.subarray(KEY_ID_BYTES);
      this.#step('LL_ENC_RSP', [this.#contribute('peripheral')], 'key');
      control.state.listener?.keyRequested({
        rand: data.subarray(0, RAND_BYTES),
        ediv: data.readUInt16LE(RAND_BYTES),
      });
    });
    this.#when('LL_START_ENC_RSP', () => {
      this.#transport.cipher = this.#cipherFor('peripheral');
      control.send('LL_START_ENC_RSP', [], this.#finalPduOptions());
      this.#secured = true;
      control.state.listener?.encryptionChanged(HciStatus.success);
    });
  }

  /** Handles a PDU when the procedure waits for it, and ignores it otherwise. */
  #when(name: ControlName, handler: (data: Buffer) => void): void {
    this.#control.on(name, (data) => {
      if (this.#awaited !== name) return;
      this.#control.restartTimeout();
      handler(data);
    });
  }

  #step(name: ControlName, data: Buffer[], awaited: ControlName | 'key', acknowledged?: () => void): void {
    this.#control.outbox.paused = true;
    this.#control.restartTimeout();
    this.#control.send(name, data, { acknowledged, ...IN_PAUSE });
    this.#awaited = awaited;
  }

  #request(): void {
    const { rand, ediv } = this.#keyId;
    this.#step('LL_ENC_REQ', [rand, uint16(ediv), this.#contribute('central')], 'LL_ENC_RSP');
  }

  #contribute(role: Role): Buffer {
    return (this.#contributions[role] = this.#control.state.port.radio.random.bytes(CONTRIBUTION_BYTES));
  }

  #cipherFor(sender: Role): Cipher {
    return new Cipher(this.#ltk, this.#contributions.central, this.#contributions.peripheral, sender);
  }

  /** Ends the peripheral's part. Other traffic stays paused until the central has the PDU that says so. */
  #finalPduOptions(): SendOptions {
    this.#awaited = undefined;
    return { acknowledged: () => (this.#control.outbox.paused = this.#awaited !== undefined), ...IN_PAUSE };
  }

  #conclude(status: number): void {
    this.#awaited = undefined;
    this.#control.outbox.paused = false;
    this.#control.finish('LL_ENC_REQ');
    this.#control.state.listener?.encryptionChanged(status);
  }

  #succeed(): void {
    this.#secured = true;
    this.#conclude(HciStatus.success);
  }

  #fail(status: number): void {
    if (this.#secured || this.#decipher) this.#abandon(status);
    else this.#conclude(status);
  }

  #abandon(reason: number): void {
    this.#termination.terminate(reason, {
      reason,
      why: 'encryption was paused and could not be started again',
    });
  }
}
