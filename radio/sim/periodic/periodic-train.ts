/** A train without responses: each event is one chain of packets. */
import type { PeriodicContent, PeriodicParameters, PeriodicTrain, TrainWatcher } from '../../periodic.ts';
import { chainPackets } from '../advertising/chain.ts';
import { COUNTER_MASK } from '../air/channels.ts';
import { EventRepeater } from '../air/event-repeater.ts';
import type { Packet } from '../air/packet.ts';
import type { Transceiver } from '../air/transceiver.ts';
import { requireRoom, SimTrain } from './train.ts';

export class SimPeriodicTrain extends SimTrain implements PeriodicTrain {
  readonly #repeater: EventRepeater;
  #content: PeriodicContent;

  constructor(radio: Transceiver, parameters: PeriodicParameters) {
    super(radio, parameters);
    try {
      this.#content = this.#checked(parameters);
    } catch (error) {
      this.stop();
      throw error;
    }
    this.#repeater = new EventRepeater(
      this.port,
      {
        task: 'advertise',
        intervalUs: parameters.intervalUs,
        packets: (_, event) => this.#event(event, this.#content),
      },
      this.schedule.slot({ event: 0, subevent: 0 }).startUs,
    );
  }

  update(content: Partial<PeriodicContent>): void {
    this.#content = this.#checked({ ...this.#content, ...content });
    this.#repeater.measure();
  }

  watch(watcher: TrainWatcher | undefined): void {
    this.#repeater.watch(watcher && ((event, sent) => watcher(event & COUNTER_MASK, sent)));
  }

  #checked(content: PeriodicContent): PeriodicContent {
    requireRoom(this.#event(0, content), content.data, this.schedule.intervalUs, 'the interval is');
    return content;
  }

  #event(event: number, { data, cte }: PeriodicContent): Packet[] {
    const slot = this.schedule.slot({ event, subevent: 0 });
    return chainPackets(this.port, 'AUX_SYNC_IND', slot, { ...this.header, cte }, data, cte?.count);
  }
}
