/** The advertiser's side of periodic advertising with responses (Core Vol 6, Part B, 4.4.2.12.2). */
import { HciStatus } from '../../../radio/hci-status.ts';
import type {
  PawrInvitation,
  PawrTrain,
  SubeventData,
  SubeventLayout,
  TrainParameters,
} from '../../../radio/periodic.ts';
import { Unsupported, type Activity } from '../../../radio/radio.ts';
import type { Context } from '../../core/context.ts';
import { withinTiming } from '../../core/radio-refusals.ts';
import { Refusal, requireRange } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';

export interface PawrLayout extends SubeventLayout {
  /** The response slots of each subevent. */
  readonly slots: number;
}

interface Invitation extends Omit<PawrInvitation, 'unanswered'> {
  failed(why: string): void;
}

export class Pawr {
  readonly train: PawrTrain;
  readonly #layout: PawrLayout;
  #invitation: Invitation | undefined;

  constructor(set: number, context: Context, parameters: TrainParameters, layout: PawrLayout) {
    const train = context.radio.advertiseWithResponses?.(
      { ...parameters, ...layout },
      {
        dataWanted: (firstSubevent, subevents) =>
          context.report('subeventDataWanted', { set, firstSubevent, subevents }),
        notSent: (subevent) =>
          context.report(
            'subeventNotSent',
            { set, subevent },
            'the radio was halted, or Wi-Fi held the medium',
          ),
        slotEnded: (subevent, slot, received) =>
          context.report('responseSlotEnded', { set, subevent, slot, received }),
      },
    );
    if (!train) throw new Unsupported('this radio cannot advertise with responses');
    this.train = train;
    this.#layout = layout;
  }

  queue(subevent: number, data: SubeventData): void {
    const { slots } = this.#layout;
    this.#requireSubevent(subevent);
    if (data.slots > 0) {
      requireRange('response_slot_start', data.firstSlot, 0, slots - 1);
      requireRange('response_slot_count', data.slots, 0, slots - data.firstSlot);
    }
    if (withinTiming(() => this.train.queue(subevent, data))) return;
    throw new Refusal(
      hciCause(HciStatus.memoryCapacityExceeded),
      `the queue of subevent ${subevent} is full; wait until data for it is requested`,
    );
  }

  invite(invitation: Invitation): Activity {
    const { subevent, peer } = invitation;
    this.#requireSubevent(subevent);
    const withdraw = this.train.invite({
      ...invitation,
      unanswered: () =>
        invitation.failed(
          `${peer.value} did not answer the connection request; it must be listening to subevent ${subevent}`,
        ),
    });
    this.#invitation = invitation;
    return {
      stop: () => {
        withdraw();
        this.#invitation = undefined;
      },
    };
  }

  stop(): void {
    this.train.stop();
    this.#invitation?.failed('the train was stopped before the connection request was answered');
  }

  #requireSubevent(subevent: number): void {
    requireRange('subevent', subevent, 0, this.#layout.subevents - 1);
  }
}
