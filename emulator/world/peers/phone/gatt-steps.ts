/** The steps that a phone takes as a GATT client. */
import { Property } from '../../../../gatt-db/table.ts';
import { NO_BYTES } from '../../../../radio/base/bytes.ts';
import { GattClientConfigFlag } from '../../../../stack/bgapi/v2/messages/enums.ts';
import type { CommandParams } from '../../../../stack/bgapi/v2/messages/index.ts';
import { results } from '../../../../stack/bgapi/v2/messages/results.ts';
import { HeaderBytes } from '../../../../stack/gatt/att/pdus.ts';
import { bytesOf } from '../../../config/fields.ts';
import type { CharacteristicChoice, WrittenValue } from '../../../config/phone-steps.ts';
import { CommandError } from '../../host/host.ts';
import type { AppChip } from '../../scripts/app.ts';
import { RETRY_MS } from '../notifier.ts';
import type { Characteristic, Link } from './link.ts';
import { isSameUuid } from './scanner.ts';
import { StepFailure, until, type Sleep, type Task } from './task.ts';

const WRITE_WITHOUT_RESPONSE = 'gatt_write_characteristic_value_without_response';

/** Like `until`, but fails if the link closes first. */
export function onLink<Result>(
  link: Link,
  awaited: string,
  check: () => Result | false | undefined,
): Task<Result> {
  return until(awaited, () => {
    const result = check();
    if (result || link.closed === undefined) return result;
    throw new StepFailure(`the link closed with ${link.closed}`);
  });
}

export class GattSteps {
  readonly #chip: AppChip;
  readonly #link: Link;
  readonly #sleep: Sleep;

  constructor(chip: AppChip, link: Link, sleep: Sleep) {
    this.#chip = chip;
    this.#link = link;
    this.#sleep = sleep;
  }

  *discover(): Task {
    const link = this.#link;
    let completed = false;
    link.beginDiscovery();
    try {
      yield* this.#listCharacteristics();
      completed = true;
    } finally {
      link.endDiscovery(completed);
    }
    const { serviceChanged } = link;
    if (serviceChanged && !serviceChanged.subscribed)
      yield* this.subscribe({ handle: serviceChanged.handle }, true);
  }

  *read(step: CharacteristicChoice & WrittenValue): Task<Buffer> {
    const link = this.#link;
    const target = yield* this.#choose(step);
    link.received = NO_BYTES;
    this.#chip.call('gatt_read_characteristic_value', this.#addressing(target));
    yield* this.#completion('the value');
    target.value = link.received;
    if (!isExpected(target.value, step)) throw new StepFailure(`the value is ${shown(target.value, step)}`);
    return target.value;
  }

  /** With a response, unless the characteristic offers only the other kind of write. */
  *write(step: CharacteristicChoice & WrittenValue): Task {
    const target = yield* this.#choose(step);
    const value = valueOf(step) ?? NO_BYTES;
    const params = { ...this.#addressing(target), value };
    const kinds = target.properties & (Property.write | Property.writeWithoutResponse);
    const mostBytes = this.#link.mtu - HeaderBytes.write;
    if (kinds !== Property.writeWithoutResponse) {
      this.#chip.call('gatt_write_characteristic_value', params);
      yield* this.#completion('the response');
    } else if (value.length <= mostBytes) {
      yield* this.#writeWithoutResponse(params);
    } else {
      throw new StepFailure(`a write without response holds ${mostBytes} bytes on this link`);
    }
  }

  /** To notifications where there are any, and otherwise to indications. */
  *subscribe(step: CharacteristicChoice, subscribed: boolean): Task {
    const target = yield* this.#choose(step);
    const { disable, notification, indication } = GattClientConfigFlag;
    if (!(target.properties & (Property.notify | Property.indicate))) {
      throw new StepFailure('the characteristic neither notifies nor indicates');
    }
    const kind = target.properties & Property.notify ? notification : indication;
    const flags = subscribed ? kind : disable;
    this.#chip.call('gatt_set_characteristic_notification', { ...this.#addressing(target), flags });
    yield* this.#completion('the response');
    target.subscribed = subscribed;
  }

  /** Takes notifications, also those that came during earlier steps, up to the first with the expected value. */
  *notification(step: CharacteristicChoice & WrittenValue): Task<Buffer> {
    const { unread } = yield* this.#choose(step);
    let awaited = 'a notification';
    for (;;) {
      const value = yield* onLink(this.#link, awaited, () => unread.shift());
      if (isExpected(value, step)) return value;
      awaited = `a notification of that value; the last was ${shown(value, step)}`;
    }
  }

  *#listCharacteristics(): Task {
    const link = this.#link;
    const { connection } = link;
    this.#chip.call('gatt_discover_primary_services', { connection });
    yield* this.#completion('the list of services');
    for (const { handle, uuid } of link.services) {
      this.#chip.call('gatt_discover_characteristics', { connection, service: handle });
      yield* this.#completion(`the characteristics of service ${uuid}`);
    }
  }

  /** Full buffers are no failure: they empty as the link carries what is in them. */
  *#writeWithoutResponse(params: CommandParams<typeof WRITE_WITHOUT_RESPONSE>): Task {
    for (;;) {
      try {
        return void this.#chip.call(WRITE_WITHOUT_RESPONSE, params);
      } catch (error) {
        if (!(error instanceof CommandError && error.result === results.out_of_memory)) throw error;
      }
      yield* this.#sleep(RETRY_MS, 'room in its buffers');
    }
  }

  *#choose({ characteristic, handle }: CharacteristicChoice): Task<Characteristic> {
    if (!this.#link.discovered) yield* this.discover();
    const all = [...this.#link.characteristics.values()];
    const chosen = all.find((each) =>
      characteristic === undefined ? each.handle === handle : isSameUuid(each.uuid, characteristic),
    );
    if (chosen) return chosen;
    const known = all.map((each) => `${each.uuid} at ${each.handle}`).join(', ');
    const source = this.#link.fromCache ? 'the cache from its last visit' : 'the server';
    throw new StepFailure(`${source} has no such characteristic; it has ${known || 'none'}`);
  }

  #addressing({ handle }: Characteristic): { connection: number; characteristic: number } {
    return { connection: this.#link.connection, characteristic: handle };
  }

  *#completion(awaited: string): Task {
    const link = this.#link;
    link.procedure = undefined;
    const { problem } = yield* onLink(link, awaited, () => link.procedure);
    if (problem !== undefined) throw new StepFailure(`it ended with ${problem}`);
  }
}

function valueOf({ hex, text }: WrittenValue): Buffer | undefined {
  if (hex !== undefined) return bytesOf(hex);
  return text === undefined ? undefined : Buffer.from(text);
}

function isExpected(value: Buffer, step: WrittenValue): boolean {
  return valueOf(step)?.equals(value) ?? true;
}

/** In the form in which the step gives the value that it expects. */
function shown(value: Buffer, { text }: WrittenValue): string {
  return JSON.stringify(value.toString(text === undefined ? 'hex' : 'utf8'));
}
