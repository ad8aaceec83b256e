/** The IQ samples of a Constant Tone Extension (Core Vol 6, Part B, 2.5), from the geometry in docs/advertising.md. */
import { CteType, type IqReport, type Sampling } from '../../cte.ts';
import { isUncoded } from '../../phy.ts';
import { rfChannelOf } from './channels.ts';
import type { Position } from './propagation.ts';
import type { Transmission } from './transmission.ts';

/** Every radio has a square grid of antennas, numbered along x and then along y. */
const GRID_SIDE = 4;
const SPACING_METRES = 0.04;
const AMPLITUDE = 100;

const LIGHT_METRES_PER_US = 299.792458;
const LOWEST_CHANNEL_MHZ = 2402;
const CHANNEL_SPACING_MHZ = 2;
/** How far a run of ones lies above the carrier. */
const TONE_MHZ = { '1m': 0.25, '2m': 0.5 };

const GUARD_US = 4;
const REFERENCE_US = 8;
/** The length of the path from a distant point to one antenna of the array at `origin`. */
function pathMetres(origin: Position, antenna: number, distant: Position): number {
  const [dx, dy] = [distant[0] - origin[0], distant[1] - origin[1]];
  const bearing = Math.atan2(dy, dx);
  const column = antenna % GRID_SIDE;
  const row = Math.floor(antenna / GRID_SIDE) % GRID_SIDE;
  return Math.hypot(dx, dy) - SPACING_METRES * (column * Math.cos(bearing) + row * Math.sin(bearing));
}

/** What a receiver at `position` samples; undefined if the packet has no tone. */
export function sampleTone(
  { cte, phy, channel, sender }: Transmission,
  position: Position,
  sampling: Sampling,
): Pick<IqReport, 'type' | 'slotUs' | 'phy' | 'rssiAntenna' | 'samples'> | undefined {
  if (!cte || !isUncoded(phy)) return undefined;
  const arrival = cte.type === CteType.aoa;
  // The two AoD types are numbered by their slots.
  const slotUs = cte.type === CteType.aoa ? sampling.slotUs : cte.type;
  const pattern = arrival ? sampling.switchingPattern : cte.switchingPattern;
  const [array, distant] = arrival ? [position, sender.position] : [sender.position, position];
  const wavelengthMetres =
    LIGHT_METRES_PER_US / (LOWEST_CHANNEL_MHZ + CHANNEL_SPACING_MHZ * rfChannelOf(channel));

  const samples: number[] = [];
  const sample = (timeUs: number, step: number): void => {
    const antenna = pattern[step % pattern.length] ?? 0;
    const turns = TONE_MHZ[phy] * timeUs - pathMetres(array, antenna, distant) / wavelengthMetres;
    const phase = 2 * Math.PI * turns;
    samples.push(Math.round(AMPLITUDE * Math.cos(phase)), Math.round(AMPLITUDE * Math.sin(phase)));
  };
  const switchingFromUs = GUARD_US + REFERENCE_US;
  for (let timeUs = GUARD_US; timeUs < switchingFromUs; timeUs++) sample(timeUs, 0);
  for (let step = 1; switchingFromUs + 2 * step * slotUs <= cte.lengthUs; step++) {
    sample(switchingFromUs + 2 * step * slotUs - 1, step);
  }
  const rssiAntenna = arrival ? (pattern[0] ?? 0) : 0;
  return { type: cte.type, slotUs, phy, rssiAntenna, samples: Buffer.from(samples) };
}
