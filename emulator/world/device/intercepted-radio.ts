import type { Link, LinkListener } from '../../../radio/link.ts';
import { SimRadio } from '../../../radio/sim/sim-radio.ts';
import type { NodeContext } from '../core/node.ts';
import { Interceptors } from './interceptors.ts';

/** An L2CAP packet on its way from a link up to the stack. */
export interface ReceivedPacket {
  readonly link: Link;
  readonly channel: number;
  readonly payload: Buffer;
  readonly listener: LinkListener;
}

/** A chip's simulated radio, where faults and peers can step in between a link and the stack. */
export class InterceptedRadio extends SimRadio {
  readonly received = new Interceptors<ReceivedPacket>(({ link, channel, payload, listener }) => {
    // A packet that was kept back may have outlived its link.
    if (this.links.some((open) => open === link)) listener.received(channel, payload);
  });
  readonly #linkListeners = new Set<(link: Link) => void>();

  constructor({ air, name, position, random }: NodeContext) {
    super(air, name, position, random.fork('radio'));
  }

  /** Tells of each link as it opens, until the returned function is called. */
  onLink(listener: (link: Link) => void): () => void {
    this.#linkListeners.add(listener);
    return () => this.#linkListeners.delete(listener);
  }

  protected override wrapListener(link: Link, listener: LinkListener): LinkListener {
    for (const tell of [...this.#linkListeners]) tell(link);
    const received: LinkListener['received'] = (channel, payload) => {
      if (this.received.overridden) this.received.pass({ link, channel, payload, listener });
      else listener.received(channel, payload);
    };
    return Object.assign({}, listener, { received });
  }
}
