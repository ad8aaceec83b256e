/** A serial port that sends back what it is sent, under the UUIDs of the widely used Nordic UART Service. */
import type { ServiceDefinition } from '../../../gatt-db/definition.ts';
import { NO_BYTES, pack } from '../../../radio/base/bytes.ts';
import { results } from '../../../stack/bgapi/v2/messages/results.ts';
import { DEFAULT_MTU, HeaderBytes } from '../../../stack/gatt/att/pdus.ts';
import type { PeerOf } from '../../config/peers.ts';
import type { AppChip } from '../scripts/app.ts';
import { RETRY_MS } from './notifier.ts';
import { Appearance, productTable } from './product.ts';
import type { Profile } from './server.ts';

const MAX_BACKLOG_BYTES = 64 * 1024;
const STREAM = { length: 255, variableLength: true };

export const SerialUuid = {
  service: '6e400001-b5a3-f393-e0a9-e50e24dcca9e',
  rx: '6e400002-b5a3-f393-e0a9-e50e24dcca9e',
  tx: '6e400003-b5a3-f393-e0a9-e50e24dcca9e',
} as const;

const SERIAL: ServiceDefinition = {
  uuid: SerialUuid.service,
  advertise: true,
  characteristics: [
    {
      id: 'rx',
      uuid: SerialUuid.rx,
      properties: ['write', 'writeWithoutResponse'],
      ...STREAM,
    },
    { id: 'tx', uuid: SerialUuid.tx, properties: ['notify'], ...STREAM },
  ],
};

export function echo(spec: PeerOf<'echo'>): Profile {
  return { table: productTable(spec, Appearance.unknown, [SERIAL]), app: echoApp };
}

function echoApp(chip: AppChip): void {
  const [rx, tx] = [chip.handle('rx'), chip.handle('tx')];
  let backlog = NO_BYTES;

  /** Sends until the stack's buffers are full. With no subscriber the bytes are lost, as on a loose wire. */
  const drain = (connection: number): void => {
    // If a fault refuses the question, the answer is 0.
    const mtu = Math.max(DEFAULT_MTU, chip.attempt('gatt_server_get_mtu', { connection }).mtu);
    while (backlog.length > 0) {
      const value = backlog.subarray(0, mtu - HeaderBytes.notification);
      const params = { connection, characteristic: tx, value };
      const { result } = chip.attempt('gatt_server_send_characteristic_notification', params);
      if (result === results.out_of_memory) return void chip.after(RETRY_MS, () => drain(connection));
      backlog = result === results.success ? backlog.subarray(value.length) : NO_BYTES;
    }
  };

  chip.on('le_connection_closed', () => (backlog = NO_BYTES));
  chip.on('gatt_server_attribute_value', ({ connection, attribute, value }) => {
    if (attribute !== rx) return;
    if (backlog.length + value.length > MAX_BACKLOG_BYTES) {
      chip.log(`drops what it is sent: ${MAX_BACKLOG_BYTES} bytes are waiting to go back`);
      return;
    }
    const wasIdle = backlog.length === 0;
    backlog = pack(backlog, value);
    if (wasIdle) drain(connection);
  });
}
