/** What the ends of a new link tell each other: features, data length and version (Core Vol 6, Part B, 5.1). */
import { pack, uint16 } from '../../base/bytes.ts';
import { airtimeUs } from '../air/airtime.ts';
import type { ControlName } from './control-pdu.ts';
import type { Control, SendOptions } from './control.ts';
import { MAX_OCTETS, MIC_BYTES, MIN_OCTETS } from './data-pdu.ts';

/**
 * Encryption, extended reject, peripheral-initiated feature exchange, ping and data length; 2M, Coded, extended
 * and periodic advertising and channel selection #2; CTE request and response, antenna switching and sampling (4.6).
 */
const FEATURES = Buffer.from('3d79e60000000000', 'hex');

const CORE_5_1 = 0x0a;
const SILICON_LABS = 0x02ff;
const VERSION = pack(CORE_5_1, uint16(SILICON_LABS), uint16(0));

const LIMITS = pack(uint16(MAX_OCTETS), uint16(airtimeUs('coded-s8', MAX_OCTETS + MIC_BYTES)));
/** For receiving, and then for sending. */
const LENGTHS = pack(LIMITS, LIMITS);

/** On the chip the hosts' MTU exchange ends first. Where short events have held it up, these wait for it. */
const AFTER_MTU = { yields: true };

function exchange(control: Control, request: ControlName, data: Buffer, options?: SendOptions): () => void {
  return () => control.run({ request, start: () => control.send(request, [data], options) });
}

function serveFeatures(control: Control): () => void {
  const [own, peers] = control.state.isCentral
    ? (['LL_FEATURE_REQ', 'LL_PERIPHERAL_FEATURE_REQ'] as const)
    : (['LL_PERIPHERAL_FEATURE_REQ', 'LL_FEATURE_REQ'] as const);
  control.on(peers, () => control.send('LL_FEATURE_RSP', [FEATURES]));
  control.on('LL_FEATURE_RSP', () => control.finish(own));
  return exchange(control, own, FEATURES);
}

/** Each end sends its version once at most. */
function serveVersion(control: Control): () => void {
  let told = control.state.isCentral;
  control.on('LL_VERSION_IND', () => {
    if (!told) control.send('LL_VERSION_IND', [VERSION]);
    told = true;
    control.finish('LL_VERSION_IND');
  });
  return exchange(control, 'LL_VERSION_IND', VERSION);
}

function serveLength(control: Control): () => void {
  const { state } = control;
  const clamp = (octets: number): number => Math.min(Math.max(octets, MIN_OCTETS), MAX_OCTETS);
  const adopt = (lengths: Buffer): void => {
    const before = state.txOctets;
    state.txOctets = clamp(lengths.readUInt16LE(0));
    state.rxOctets = clamp(lengths.readUInt16LE(LIMITS.length));
    if (state.txOctets !== before) state.listener?.txOctetsChanged();
  };
  control.on('LL_LENGTH_REQ', (lengths) => {
    control.send('LL_LENGTH_RSP', [LENGTHS], AFTER_MTU);
    adopt(lengths);
  });
  control.on('LL_LENGTH_RSP', (lengths) => {
    if (control.finish('LL_LENGTH_REQ')) adopt(lengths);
  });
  return exchange(control, 'LL_LENGTH_REQ', LENGTHS, AFTER_MTU);
}

export function introduce(control: Control): void {
  const { isCentral, port } = control.state;
  const { featureExchangeAsCentral, featureExchangeAsPeripheral } = port.radio.settings;
  const features = serveFeatures(control);
  const version = serveVersion(control);
  const length = serveLength(control);
  control.on('LL_PING_REQ', () => control.send('LL_PING_RSP', []));

  // The data length always comes second: by then the hosts have exchanged their MTUs, as on the chip.
  const asCentral = featureExchangeAsCentral ? [features, length, version] : [version, length];
  const asPeripheral = featureExchangeAsPeripheral ? [features] : [];
  for (const start of isCentral ? asCentral : asPeripheral) start();
}
