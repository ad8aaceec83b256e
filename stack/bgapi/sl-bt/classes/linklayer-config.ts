/** The keys of `system_linklayer_configure`, with those that sl_bt has added. */
import type { GoldenRanges, RssiRange } from '../../../../radio/link.ts';
import { MAX_BACKOFF } from '../../../../radio/radio.ts';
import { Refusal, requireChoice, requireFlag, requireRange } from '../../../core/refusal.ts';
import {
  firstByte,
  LINKLAYER_CONFIGURATIONS,
  requireDataBytes,
  withoutEffect,
  type Configuration,
} from '../../common/linklayer-config.ts';
import type { Ncp } from './ncp.ts';

const MIN_BACKOFF_LIMIT = 16;
const GOLDEN_RANGES_BYTES = 8;
const NO_AFH = 'adaptive frequency hopping is off';

const filterPackets: Configuration = () => {
  throw new Refusal('not-implemented', 'RX packet filtering is not emulated');
};

const setGoldenRanges: Configuration = ({ gap, connections }, data) => {
  requireDataBytes(data, GOLDEN_RANGES_BYTES, GOLDEN_RANGES_BYTES);
  const rangeAt = (offset: number): RssiRange => {
    const [minDbm, maxDbm] = [data.readInt8(offset), data.readInt8(offset + 1)];
    if (minDbm <= maxDbm) return { minDbm, maxDbm };
    throw new Refusal('invalid-parameter', `data has a range from ${minDbm} down to ${maxDbm} dBm`);
  };
  const ranges: GoldenRanges = {
    '1m': rangeAt(0),
    '2m': rangeAt(2),
    'coded-s8': rangeAt(4),
    'coded-s2': rangeAt(6),
  };
  if (connections.count > 0)
    throw new Refusal(
      'wrong-state',
      'the golden range cannot change while a connection is open or being opened',
    );
  gap.links.goldenRanges = ranges;
};

const limitBackoff: Configuration = ({ gap }, data) => {
  requireDataBytes(data, 2, 2);
  const limit = data.readUInt16LE() || MAX_BACKOFF;
  requireRange('the limit in data', limit, MIN_BACKOFF_LIMIT, MAX_BACKOFF);
  gap.scanSettings.maxBackoff = limit;
};

const overhearResponses: Configuration = ({ gap }, data) => {
  gap.scanSettings.overhearsResponses = firstByte(data) !== 0;
};

const reportTrainStatus: Configuration = ({ gap }, data) => {
  requireDataBytes(data, 2, 2);
  gap.sets.get(data.readUInt8(0)).periodic.reportStatus(requireFlag('the state in data', data.readUInt8(1)));
};

const KEYS_SINCE: Record<string, Record<number, Configuration>> = {
  '3.3': {
    ...LINKLAYER_CONFIGURATIONS,
    10: filterPackets,
    11: withoutEffect('simultaneous scanning', 'the scanner can always use both PHYs'),
    12: withoutEffect('the channel map flags', NO_AFH),
    16: setGoldenRanges,
  },
  '5.0': {
    17: limitBackoff,
    18: withoutEffect('the AFH threshold', NO_AFH),
    19: withoutEffect('the AFH cooldown', NO_AFH),
    20: overhearResponses,
  },
  '9.0': {
    8: reportTrainStatus,
    13: withoutEffect('the power limit of low power mode', 'this radio has no such mode'),
  },
};

export function configureLinkLayer(ncp: Ncp, { key, data }: { key: number; data: Buffer }): void {
  const known = Object.entries(KEYS_SINCE).flatMap(([release, keys]) =>
    ncp.output.since(release) ? Object.entries(keys) : [],
  );
  requireChoice<Configuration>('key', key, Object.fromEntries(known))(ncp, data);
}
