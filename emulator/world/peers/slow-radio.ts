import type { Scheduler, Scope } from '../../../radio/base/clock.ts';
import { Channel, type Link, type LinkListener } from '../../../radio/link.ts';
import type {
  Activity,
  Advertiser,
  AdvertiserListener,
  AdvertisingParameters,
  ConnectParameters,
} from '../../../radio/radio.ts';
import { SimRadio } from '../../../radio/sim/sim-radio.ts';
import type { NodeContext } from '../core/node.ts';

/** The radio of a busy peer: its links keep time, but each ATT packet reaches its stack late. */
export class SlowRadio extends SimRadio {
  readonly #clock: Scheduler;
  readonly #delayUs: number;
  #sinceReset: Scope;

  constructor({ air, name, position, random, clock }: NodeContext, delayUs: number) {
    super(air, name, position, random.fork('radio'));
    this.#clock = clock;
    this.#delayUs = delayUs;
    this.#sinceReset = clock.scope();
  }

  override advertise(parameters: AdvertisingParameters, listener: AdvertiserListener): Advertiser {
    return super.advertise(parameters, {
      accepts: (initiator) => listener.accepts(initiator),
      connected: (link) => this.#slowed(listener.connected(link)),
      scanRequested: (scanner) => listener.scanRequested(scanner),
      ended: () => listener.ended(),
    });
  }

  override connect(parameters: ConnectParameters, onLink: (link: Link) => LinkListener): Activity {
    return super.connect(parameters, (link) => this.#slowed(onLink(link)));
  }

  override reset(): void {
    this.#sinceReset.close();
    this.#sinceReset = this.#clock.scope();
    super.reset();
  }

  #slowed(listener: LinkListener): LinkListener {
    const timers = this.#sinceReset.scope();
    return {
      received: (channel, payload) => {
        if (channel === Channel.att) timers.after(this.#delayUs, () => listener.received(channel, payload));
        else listener.received(channel, payload);
      },
      closed(reason, why) {
        timers.close();
        listener.closed(reason, why);
      },
      sent: () => listener.sent(),
      timingChanged: () => listener.timingChanged(),
      txOctetsChanged: () => listener.txOctetsChanged(),
      phyUpdated: () => listener.phyUpdated(),
      keyRequested: (id) => listener.keyRequested(id),
      encryptionChanged: (status) => listener.encryptionChanged(status),
      iqSampled: (report) => listener.iqSampled(report),
      cteRefused: (status) => listener.cteRefused(status),
    };
  }
}
