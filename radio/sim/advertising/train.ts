/** Periodic advertising (Core Vol 6, Part B, 4.4.2.12). */
import { MS } from '../../base/clock.ts';
import type { PeriodicParameters, PeriodicTrain } from '../../radio.ts';
import { airtimeUs, MAX_PAYLOAD_BYTES } from '../air/airtime.ts';
import { Cadence } from '../air/cadence.ts';
import { Hopping, newAccessAddress } from '../air/channels.ts';
import type { Packet } from '../air/packet.ts';
import { Port } from '../air/port.ts';
import type { Transceiver } from '../air/transceiver.ts';
import { chainPackets, T_MAFS_US, type Slot } from './chain.ts';
import { AdvMode, type TrainPointer } from './extended-pdu.ts';
import { CRC_INIT_BYTES } from './pdu.ts';

/** Trains that start together begin at random within this time, so that their events do not coincide. */
const START_SPREAD_US = 10 * MS;

export class Train implements PeriodicTrain {
  readonly #port: Port;
  readonly #parameters: PeriodicParameters;
  readonly #hopping: Hopping;
  readonly #crcInit: Buffer;
  readonly #firstEventUs: number;
  readonly #cadence: Cadence;
  #data: Buffer;

  constructor(radio: Transceiver, parameters: PeriodicParameters) {
    const port = new Port(radio, 'advertising', newAccessAddress(radio.random), parameters.txPowerDbm);
    this.#port = port;
    this.#parameters = parameters;
    this.#data = parameters.data;
    this.#hopping = new Hopping(port.accessAddress, radio.settings.dataChannelMap);
    this.#crcInit = radio.random.bytes(CRC_INIT_BYTES);
    this.#firstEventUs = port.clock.nowUs + radio.random.below(START_SPREAD_US);
    const packets = (startUs: number, eventCounter: number): Packet[] => this.#event(startUs, eventCounter);
    const { intervalUs } = parameters;
    this.#cadence = new Cadence(port, { task: 'advertise', intervalUs, packets }, this.#firstEventUs);
  }

  setData(data: Buffer): void {
    this.#data = data;
    this.#cadence.measure();
  }

  stop(): void {
    this.#port.close();
  }

  /** Points from the packet in `slot` to the first event after it. A stopped train has none. */
  pointer({ startUs, phy }: Slot): TrainPointer | undefined {
    if (this.#port.closed) return undefined;
    const { intervalUs } = this.#parameters;
    const earliestUs = startUs + airtimeUs(phy, MAX_PAYLOAD_BYTES) + T_MAFS_US;
    const eventCounter = Math.max(0, Math.ceil((earliestUs - this.#firstEventUs) / intervalUs));
    return {
      offsetUs: this.#firstEventUs + eventCounter * intervalUs - startUs,
      intervalUs,
      channelMap: this.#hopping.map,
      accessAddress: this.#port.accessAddress,
      crcInit: this.#crcInit,
      eventCounter,
    };
  }

  /** A chain that would run into the next event is cut short, so its receivers see truncated data. */
  #event(startUs: number, eventCounter: number): Packet[] {
    const { phy, intervalUs, includeTxPower, txPowerDbm } = this.#parameters;
    const slot = { startUs, channel: this.#hopping.channel(eventCounter), phy };
    const header = { mode: AdvMode.plain, txPowerDbm: includeTxPower ? txPowerDbm : undefined };
    const chain = chainPackets(this.#port, 'AUX_SYNC_IND', slot, header, this.#data);
    return chain.filter(({ endUs }) => endUs <= startUs + intervalUs);
  }
}
