import type { Endpoint } from '../../io/ports/endpoint.ts';
import type { Session } from '../../io/session.ts';
import { Device } from '../../world/device/device.ts';

/** The answer to `GET /api/state`. */
export function stateOf({ world, devices, peers }: Session): object {
  const describe = (endpoint: Endpoint): object => {
    const node = world.node(endpoint.name);
    return {
      ...endpoint,
      kind: node.kind,
      position: node.radio?.position,
      hostAttached: node.line?.attached,
      state: node instanceof Device ? node.chip.state : undefined,
    };
  };
  const { mode, speed, paused } = world.pacer;
  return {
    seed: world.seed,
    timeUs: world.clock.nowUs,
    clock: { mode, speed, paused },
    devices: devices.map(describe),
    peers: peers.map(describe),
    faults: world.faults.active.map(({ id, spec, strikes }) => ({ id, ...spec, strikes })),
  };
}
