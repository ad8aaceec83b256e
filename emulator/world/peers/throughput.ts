/** The far end of the vendor's throughput test: it streams packets while its switch is on, and reports the rate. */
import type { ServiceDefinition } from '../../../gatt-db/definition.ts';
import { pack, uint32 } from '../../../radio/base/bytes.ts';
import { GattServerCharacteristicStatusFlag } from '../../../stack/bgapi/v2/messages/enums.ts';
import { results } from '../../../stack/bgapi/v2/messages/results.ts';
import { DEFAULT_MTU, HeaderBytes } from '../../../stack/gatt/att/pdus.ts';
import type { PeerOf } from '../../config/peers.ts';
import type { AppChip } from '../scripts/app.ts';
import { Notifier, RETRY_MS } from './notifier.ts';
import { Appearance, productTable } from './product.ts';
import type { Profile } from './server.ts';

/** The vendor's host looks for this name. */
const DEVICE_NAME = 'Throughput Test';
const Switch = { notify: 1, indicate: 2 } as const;
const COUNTER_MODULUS = 100;
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const STREAM = { length: 255, variableLength: true };

const THROUGHPUT: ServiceDefinition = {
  uuid: 'bbb99e70-fff7-46cf-abc7-2d32c71820f2',
  characteristics: [
    { id: 'indications', uuid: '6109b631-a643-4a51-83d2-2059700ad49f', properties: ['indicate'], ...STREAM },
    { id: 'notifications', uuid: '47b73dd6-dee3-4da1-9be0-f5c539a9a4be', properties: ['notify'], ...STREAM },
    {
      id: 'transmission',
      uuid: 'be6b6be1-cd8a-4106-9181-5ffe2bc67718',
      properties: ['read', 'write', 'writeWithoutResponse', 'notify'],
      length: 1,
    },
    { id: 'result', uuid: 'adf32227-b00f-400c-9eeb-b903a6cc291b', properties: ['indicate'], length: 4 },
  ],
};

export function throughput(spec: PeerOf<'throughput'>): Profile {
  return {
    table: productTable({ deviceName: DEVICE_NAME, ...spec }, Appearance.unknown, [THROUGHPUT]),
    app: throughputApp,
  };
}

/** One run of the test. Each packet is a counter, and then letters up to the MTU. */
class Stream {
  readonly #chip: AppChip;
  readonly #target: { connection: number; characteristic: number };
  readonly #letters: Buffer;
  readonly #startMs: number;
  #packets = 0;
  #cancelRetry: (() => void) | undefined;

  constructor(chip: AppChip, connection: number, characteristic: number) {
    this.#chip = chip;
    this.#target = { connection, characteristic };
    const mtu = Math.max(DEFAULT_MTU, chip.attempt('gatt_server_get_mtu', { connection }).mtu);
    this.#letters = Buffer.alloc(mtu - HeaderBytes.notification - 1, LETTERS);
    this.#startMs = chip.uptimeMs;
    this.fill();
  }

  /** Sends until the buffers are full, or an indication awaits its confirmation. */
  fill(): void {
    this.#cancelRetry?.();
    for (;;) {
      const params = { ...this.#target, value: pack(this.#packets % COUNTER_MODULUS, this.#letters) };
      const { result } = this.#chip.attempt('gatt_server_send_characteristic_notification', params);
      if (result === results.out_of_memory) this.#cancelRetry = this.#chip.after(RETRY_MS, () => this.fill());
      if (result !== results.success) return;
      this.#packets++;
    }
  }

  /** Returns the rate at which the stack took the packets, in bits a second. */
  stop(): number {
    this.#cancelRetry?.();
    const seconds = (this.#chip.uptimeMs - this.#startMs) / 1000;
    const bits = this.#packets * (1 + this.#letters.length) * 8;
    return seconds > 0 ? Math.round(bits / seconds) : 0;
  }
}

function throughputApp(chip: AppChip): void {
  const [transmission, result] = [chip.handle('transmission'), chip.handle('result')];
  const sources = new Map<number | undefined, number>([
    [Switch.notify, chip.handle('notifications')],
    [Switch.indicate, chip.handle('indications')],
  ]);
  const notifier = new Notifier(chip);
  notifier.offer(result);
  let stream: Stream | undefined;

  chip.on('gatt_server_attribute_value', ({ connection, attribute, value }) => {
    if (attribute !== transmission) return;
    const bitsPerSecond = stream?.stop();
    const source = sources.get(value[0]);
    stream = source === undefined ? undefined : new Stream(chip, connection, source);
    if (!stream && bitsPerSecond !== undefined) notifier.send(result, uint32(bitsPerSecond));
  });
  chip.on('gatt_server_characteristic_status', ({ status_flags }) => {
    if (status_flags === GattServerCharacteristicStatusFlag.confirmation) stream?.fill();
  });
  chip.on('le_connection_closed', () => {
    stream?.stop();
    stream = undefined;
  });
}
