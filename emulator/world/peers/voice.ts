/** A microphone for the vendor's voice host. It hears a steady tone. */
import type { CharacteristicDefinition, ServiceDefinition } from '../../../gatt-db/definition.ts';
import { pack } from '../../../radio/base/bytes.ts';
import { DEFAULT_MTU, HeaderBytes } from '../../../stack/gatt/att/pdus.ts';
import type { PeerOf } from '../../config/peers.ts';
import type { AppChip } from '../scripts/app.ts';
import { AdpcmEncoder } from './adpcm.ts';
import { Notifier } from './notifier.ts';
import { Appearance, productTable } from './product.ts';
import type { Profile } from './server.ts';

const TONE = { hertz: 440, amplitude: 8000 } as const;
const MAX_PACKET_BYTES = 224;
/** The host subscribes first and chooses the format afterwards, so the stream must not begin at once. */
const SETUP_MS = 1000;
const TRANSFERRING = pack(1);

function characteristic(
  id: string,
  ending: string,
  rest: Omit<CharacteristicDefinition, 'uuid'>,
): CharacteristicDefinition {
  return { id, uuid: `00ce7a72-ec08-473d-943e-81ec27fd${ending}`, ...rest };
}

/** These take ten handles, which puts the voice values at 26 to 37, where the 2.13 host expects them. */
const LEADING_SERVICES: readonly ServiceDefinition[] = [
  {
    uuid: '180a',
    characteristics: [
      { uuid: '2a29', text: 'virtual-gecko', constant: true },
      { uuid: '2a24', text: 'voice', constant: true },
      { uuid: '2a26', text: '1.0', constant: true },
    ],
  },
  { uuid: '180f', characteristics: [{ uuid: '2a19', hex: '64', constant: true }] },
];

const VOICE: ServiceDefinition = {
  uuid: 'b7ef1193-dc2e-4362-93d3-df429eb3ad10',
  advertise: true,
  characteristics: [
    characteristic('audio', 'c5f2', {
      properties: ['notify'],
      length: MAX_PACKET_BYTES,
      variableLength: true,
    }),
    characteristic('resolution', 'c600', { properties: ['read', 'write'], hex: '0c' }),
    characteristic('sample_rate', 'c601', { properties: ['read', 'write'], hex: '10' }),
    characteristic('filter', 'c602', { properties: ['read', 'write'], hex: '00' }),
    characteristic('encoding', 'c603', { properties: ['read', 'write'], hex: '01' }),
    characteristic('transfer_status', 'c604', { properties: ['notify'], length: 1 }),
  ],
};

export function voice(spec: PeerOf<'voice'>): Profile {
  return { table: productTable(spec, Appearance.unknown, [...LEADING_SERVICES, VOICE]), app: voiceApp };
}

/** The tone's bytes, for ever: as ADPCM, or as 16-bit samples with the low byte first. */
function* audio(samplesPerMs: number, encoded: boolean): Generator<number, never> {
  const encoder = new AdpcmEncoder();
  const sample = (index: number): number =>
    Math.round(TONE.amplitude * Math.sin((2 * Math.PI * TONE.hertz * index) / (samplesPerMs * 1000)));
  for (let index = 0; ; index += encoded ? 2 : 1) {
    if (encoded) yield encoder.encodePair(sample(index), sample(index + 1));
    else yield* [sample(index) & 0xff, (sample(index) >> 8) & 0xff];
  }
}

function voiceApp(chip: AppChip): void {
  const [audioHandle, status] = [chip.handle('audio'), chip.handle('transfer_status')];
  const notifier = new Notifier(chip);
  const setting = (id: string): number | undefined =>
    chip.attempt('gatt_server_read_attribute_value', { attribute: chip.handle(id), offset: 0 }).value[0];
  let mtu: number = DEFAULT_MTU;

  /** Returns the way to stop. Packets that the link has no room for are lost, as a microphone cannot wait. */
  const stream = (): (() => void) => {
    const [samplesPerMs, encoded] = [setting('sample_rate') === 8 ? 8 : 16, setting('encoding') !== 0];
    const bytes = audio(samplesPerMs, encoded);
    const length = Math.min(MAX_PACKET_BYTES, (mtu - HeaderBytes.notification) & ~1);
    const bytesPerMs = samplesPerMs * (encoded ? 0.5 : 2);
    notifier.send(status, TRANSFERRING);
    return chip.every(length / bytesPerMs, () =>
      notifier.send(audioHandle, Buffer.from(Array.from({ length }, () => bytes.next().value))),
    );
  };

  chip.on('le_connection_opened', () => (mtu = DEFAULT_MTU));
  chip.on('gatt_mtu_exchanged', (exchanged) => (mtu = exchanged.mtu));
  notifier.offer(status);
  notifier.offer(audioHandle, () => {
    let stop = chip.after(SETUP_MS, () => (stop = stream()));
    return () => stop();
  });
}
