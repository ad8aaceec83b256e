/**
 * The Initiating state (Core Vol 6, Part B, 4.4.4). A legacy advertiser does not answer CONNECT_IND, so the link
 * opens on trust; an extended one must answer AUX_CONNECT_REQ, or the search goes on.
 */
import { DATA_CHANNELS } from '../../channel-map.ts';
import type { Activity, ConnectParameters } from '../../radio.ts';
import { ADVERTISING_ACCESS_ADDRESS } from '../air/channels.ts';
import type { Packet, Receiver } from '../air/packet.ts';
import { Port } from '../air/port.ts';
import type { Transceiver } from '../air/transceiver.ts';
import type { LinkOrigin } from '../link/link-state.ts';
import { AuxFollower } from './chain.ts';
import { isConnectResponse, newLinkData } from './connecting.ts';
import { AdvMode, decodeExtended, type ExtendedPdu } from './extended-pdu.ts';
import { decodeLegacy, encodeRequest, isConnectable } from './pdu.ts';
import { ScanWindows } from './scan-windows.ts';
import { isAddressed, isTarget } from './target.ts';

export class Initiator implements Activity, Receiver {
  readonly #port: Port;
  readonly #parameters: ConnectParameters;
  readonly #openLink: (origin: LinkOrigin) => void;
  readonly #windows: ScanWindows;
  readonly #follower: AuxFollower;
  #sendingUntilUs = 0;

  constructor(radio: Transceiver, parameters: ConnectParameters, openLink: (origin: LinkOrigin) => void) {
    this.#port = new Port(radio, 'advertising', ADVERTISING_ACCESS_ADDRESS);
    this.#parameters = parameters;
    this.#openLink = openLink;
    this.#windows = new ScanWindows(this.#port, 'initiate', parameters);
    this.#follower = new AuxFollower(this.#port);
    this.#port.listen(this);
  }

  stop(): void {
    this.#port.close();
  }

  mayMeet(packet: Packet): boolean {
    return this.#windows.mayMeet(packet);
  }

  tunedTo(packet: Packet): boolean {
    if (packet.endUs <= this.#sendingUntilUs) return false;
    return this.#follower.busy ? this.#follower.expects(packet) : this.#windows.contain(packet);
  }

  receive(packet: Packet, rssiDbm: number): void {
    const legacy = decodeLegacy(packet.pdu);
    if (this.#follower.busy) this.#follower.receive(packet, rssiDbm);
    else if (legacy && isConnectable(legacy)) this.#request(packet, legacy, rssiDbm);
    else this.#followPointer(packet, rssiDbm);
  }

  #followPointer(packet: Packet, rssiDbm: number): void {
    const pdu = decodeExtended(packet.pdu);
    if (pdu?.mode !== AdvMode.connectable || !pdu.aux) return;
    this.#follower.follow({ packet, pdu, rssiDbm }, pdu.aux, (heard) => {
      if (heard) this.#request(heard.packet, heard.pdu, heard.rssiDbm);
    });
  }

  #request(
    advertisement: Packet,
    { address: advertiser, target }: Pick<ExtendedPdu, 'address' | 'target'>,
    rssiDbm: number,
  ): void {
    const port = this.#port;
    const { radio } = port;
    const sender = this.#parameters.address;
    if (!advertiser || !isTarget(this.#parameters, advertiser) || radio.isLinkedTo(advertiser)) return;
    if (!isAddressed(this.#parameters, sender, target) || !radio.claim('initiate')) return;
    const data = newLinkData(radio, this.#parameters.timing);
    const legacy = advertisement.channel >= DATA_CHANNELS;
    const request = port.replyTo(advertisement, encodeRequest({ sender, advertiser, link: data }, legacy));
    request.winsCollisions = true;
    this.#sendingUntilUs = request.endUs;
    port.send(request);

    const open = (): void => {
      this.stop();
      this.#openLink({
        role: 'central',
        localAddress: sender,
        peerAddress: advertiser,
        request,
        data,
        rssiDbm,
      });
    };
    if (legacy) {
      port.clock.timer(open).at(request.endUs);
      return;
    }
    request.onReply = (reply) => {
      if (isConnectResponse(reply, sender)) open();
    };
  }
}
