/** The Data Length Update procedure (Core Vol 6, Part B, 4.5.10 and 5.1.9). Each end can receive the longest packets. */
import { pack, uint16 } from '../../base/bytes.ts';
import { clamp } from '../../base/clamp.ts';
import { MAX_OCTETS, MAX_PACKET_US, MIN_OCTETS, MIN_PACKET_US, type DataLength } from '../../link.ts';
import { isUncoded, type Phy } from '../../phy.ts';
import { airtimeUs } from '../air/airtime.ts';
import { controlPayload, type Control } from './control.ts';
import { MIC_BYTES } from './data-pdu.ts';

const RX_LIMITS = pack(uint16(MAX_OCTETS), uint16(MAX_PACKET_US));
const MAX_UNCODED_US = airtimeUs('1m', MAX_OCTETS + MIC_BYTES);
const MIN_CODED_US = airtimeUs('coded-s8', MIN_OCTETS + MIC_BYTES);

function timeOn(phy: Phy, timeUs: number): number {
  return isUncoded(phy) ? Math.min(timeUs, MAX_UNCODED_US) : Math.max(timeUs, MIN_CODED_US);
}

export class DataLengthUpdate {
  readonly #control: Control;
  #txOctets = MAX_OCTETS;
  #txTimeUs = MAX_PACKET_US;
  /** Whether the opening exchange, which the central starts, is under way or over. */
  #begun = false;

  constructor(control: Control) {
    this.#control = control;
    control.on('LL_LENGTH_REQ', (peers) => {
      this.#begun = true;
      this.#send('LL_LENGTH_RSP');
      this.#adopt(peers);
    });
    control.on('LL_LENGTH_RSP', (peers) => {
      if (control.finish('LL_LENGTH_REQ')) this.#adopt(peers);
    });
  }

  /** The agreed lengths, with times that packets on the present PHY can have. */
  get effective(): DataLength {
    const { lengths, phy } = this.#control.state;
    return { ...lengths, txTimeUs: timeOn(phy, lengths.txTimeUs), rxTimeUs: timeOn(phy, lengths.rxTimeUs) };
  }

  set(txOctets: number, txTimeUs = MAX_PACKET_US): void {
    this.#txOctets = txOctets;
    this.#txTimeUs = txTimeUs;
    if (this.#begun) this.exchange();
  }

  exchange(): void {
    this.#control.run({ request: 'LL_LENGTH_REQ', start: () => this.#send('LL_LENGTH_REQ') });
  }

  #send(name: 'LL_LENGTH_REQ' | 'LL_LENGTH_RSP'): void {
    const payload = (): Buffer => {
      this.#begun = true;
      return controlPayload(name, RX_LIMITS, uint16(this.#txOctets), uint16(this.#txTimeUs));
    };
    // On the chip the hosts' MTU exchange ends first. Where short events have held it up, this waits for it.
    this.#control.outbox.addControl({ payload, yields: true });
  }

  #adopt(peers: Buffer): void {
    const { state } = this.#control;
    const before = this.effective;
    state.lengths = {
      txOctets: clamp(peers.readUInt16LE(0), MIN_OCTETS, this.#txOctets),
      txTimeUs: clamp(peers.readUInt16LE(2), MIN_PACKET_US, this.#txTimeUs),
      rxOctets: clamp(peers.readUInt16LE(4), MIN_OCTETS, MAX_OCTETS),
      rxTimeUs: clamp(peers.readUInt16LE(6), MIN_PACKET_US, MAX_PACKET_US),
    };
    const after = this.effective;
    const changed = (name: keyof DataLength): boolean => after[name] !== before[name];
    if (changed('txOctets')) state.listener?.txOctetsChanged();
    if (changed('txOctets') || changed('txTimeUs') || changed('rxOctets') || changed('rxTimeUs'))
      state.listener?.dataLengthChanged?.();
  }
}
