/**
 * The Scanning state (Core Vol 6, Part B, 4.4.3). It listens in its windows on the primary channels, and
 * leaves them while it follows an extended advertisement to the end of its chain.
 */
import { sameAddress, type Address } from '../../address.ts';
import type { Phy } from '../../phy.ts';
import type { AdvertisingReport, Scanner, ScanParameters } from '../../radio.ts';
import { T_IFS_US } from '../air/airtime.ts';
import { ADVERTISING_ACCESS_ADDRESS } from '../air/channels.ts';
import type { Packet, Receiver } from '../air/packet.ts';
import { Port } from '../air/port.ts';
import type { Transceiver } from '../air/transceiver.ts';
import type { HeardAnnouncement } from './announcement.ts';
import { Backoff } from './backoff.ts';
import { AuxFollower, type Heard } from './chain.ts';
import { AdvMode, decodeExtended, DID_MASK, SID_SHIFT } from './extended-pdu.ts';
import { decodeLegacy, encodeRequest, isConnectable, PduType, type LegacyPdu } from './pdu.ts';
import { ScanWindows } from './scan-windows.ts';
import { isAddressed } from './target.ts';

type ResponseHandler = (response: Packet, rssiDbm: number) => void;

export class SimScanner implements Scanner, Receiver {
  readonly #port: Port;
  readonly #parameters: ScanParameters;
  readonly #onReport: (report: AdvertisingReport) => void;
  readonly #onTrain: (announcement: HeardAnnouncement) => void;
  readonly #windows: ScanWindows;
  readonly #follower: AuxFollower;
  readonly #backoff: Backoff;
  #address: Address;
  /** Where the latest scan response is due. */
  #awaited:
    { readonly startUs: number; readonly channel: number; readonly onResponse: ResponseHandler } | undefined;

  constructor(
    radio: Transceiver,
    parameters: ScanParameters,
    onReport: (report: AdvertisingReport) => void,
    onTrain: (announcement: HeardAnnouncement) => void,
  ) {
    this.#port = new Port(radio, 'advertising', ADVERTISING_ACCESS_ADDRESS);
    this.#parameters = parameters;
    this.#onReport = onReport;
    this.#onTrain = onTrain;
    this.#address = parameters.address;
    this.#windows = new ScanWindows(this.#port, 'scan', parameters);
    this.#follower = new AuxFollower(this.#port);
    this.#backoff = new Backoff(radio.random, parameters.maxBackoff);
    this.#port.listen(this);
  }

  get ended(): boolean {
    return this.#port.closed;
  }

  setAddress(address: Address): void {
    this.#address = address;
  }

  stop(): void {
    this.#port.close();
  }

  mayMeet(packet: Packet): boolean {
    return this.#windows.mayMeet(packet);
  }

  tunedTo(packet: Packet): boolean {
    if (this.#isAwaited(packet)) return true;
    return this.#follower.busy ? this.#follower.expects(packet) : this.#windows.contain(packet);
  }

  receive(packet: Packet, rssiDbm: number): void {
    if (this.#isAwaited(packet)) this.#awaited?.onResponse(packet, rssiDbm);
    else if (this.#follower.busy) this.#follower.receive(packet, rssiDbm);
    else this.#receivePrimary(packet, rssiDbm);
  }

  #isAwaited({ startUs, channel }: Packet): boolean {
    return this.#awaited?.startUs === startUs && this.#awaited.channel === channel;
  }

  #receivePrimary(packet: Packet, rssiDbm: number): void {
    const legacy = decodeLegacy(packet.pdu);
    if (legacy) this.#receiveLegacy(packet, legacy, rssiDbm);
    const pdu = decodeExtended(packet.pdu);
    if (!pdu?.aux) return;
    this.#follower.follow({ packet, pdu, rssiDbm }, pdu.aux, (heard) => {
      if (heard) this.#receiveExtended(heard, packet.phy);
    });
  }

  #accepts(advertiser: Address | undefined, target: Address | undefined): boolean {
    return isAddressed(this.#parameters, this.#address, target) && this.#parameters.accepts(advertiser);
  }

  #receiveLegacy(packet: Packet, pdu: LegacyPdu, rssiDbm: number): void {
    const { type, address, target, data } = pdu;
    if (type === PduType.scanRsp || !this.#accepts(address, target)) return;
    const report: AdvertisingReport = {
      address,
      target,
      connectable: isConnectable(pdu),
      scannable: type === PduType.advInd || type === PduType.advScanInd,
      isScanResponse: false,
      channel: packet.channel,
      primaryPhy: packet.phy,
      extended: undefined,
      data,
      status: 'complete',
      rssiDbm,
      txPowerDbm: undefined,
    };
    this.#onReport(report);
    if (!report.scannable) return;
    this.#requestScan(packet, address, (reply, replyRssiDbm) => {
      const response = decodeLegacy(reply.pdu);
      if (response?.type !== PduType.scanRsp || !sameAddress(response.address, address)) return;
      this.#backoff.answered();
      this.#onReport({ ...report, isScanResponse: true, data: response.data, rssiDbm: replyRssiDbm });
    });
  }

  #receiveExtended(heard: Heard, primaryPhy: Phy): void {
    const { packet, pdu } = heard;
    const { address, target, train, responses, mode, adi = 0 } = pdu;
    const sid = adi >> SID_SHIFT;
    if (address && train)
      this.#onTrain({ address, sid, train, responses, phy: packet.phy, fromUs: packet.startUs });
    if (!this.#accepts(address, target)) return;

    const properties = {
      address,
      target,
      connectable: mode === AdvMode.connectable,
      scannable: mode === AdvMode.scannable,
      primaryPhy,
      extended: { sid, secondaryPhy: packet.phy, periodicIntervalUs: train?.intervalUs },
    };
    const collect = (first: Heard, isScanResponse: boolean): void =>
      this.#follower.collect(first, adi & DID_MASK, (part, { channel }) =>
        this.#onReport({ ...properties, ...part, isScanResponse, channel }),
      );
    collect(heard, false);
    if (!properties.scannable || !address) return;
    this.#requestScan(packet, address, (reply, rssiDbm) => {
      const response = decodeExtended(reply.pdu);
      if (!response?.address || !sameAddress(response.address, address)) return;
      this.#backoff.answered();
      this.#follower.abandon();
      if (!this.ended) collect({ packet: reply, pdu: response, rssiDbm }, true);
    });
  }

  /**
   * A scanner that backs off still takes the response that another's request draws, so that none starves. That would
   * defeat an advertiser's filter, so there it takes only the responses that follow its own requests.
   */
  #requestScan(advertisement: Packet, advertiser: Address, onResponse: ResponseHandler): void {
    const port = this.#port;
    const { active, overhearsResponses } = this.#parameters;
    if (!(active || overhearsResponses) || port.closed) return;
    const request = port.replyTo(advertisement, encodeRequest({ sender: this.#address, advertiser }, true));
    const asks = active && this.#backoff.permits() && port.radio.claim('scan');
    if (asks || overhearsResponses || !advertisement.filtersScans)
      this.#awaited = { startUs: request.endUs + T_IFS_US, channel: request.channel, onResponse };
    if (asks) port.send(request);
  }
}
