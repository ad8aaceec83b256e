import type { Observation } from '../../world/core/observations.ts';
import type { World } from '../../world/world.ts';

export function hostSpoke(observation: Observation): boolean {
  return observation.kind === 'input' && observation.input === 'bytes';
}

/** Whether something passed between a host and its device, in either direction. */
export function isExchange(world: World, observation: Observation): boolean {
  const { kind, node } = observation;
  const isOutput = (kind === 'event' || kind === 'response') && !observation.by;
  return hostSpoke(observation) || (isOutput && (world.node(node).line?.attached ?? false));
}
