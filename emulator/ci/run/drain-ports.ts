/** What still belongs to a run once its program has exited. */
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { World } from '../../world/world.ts';

/** Bounded, since a port may be held by some other process, or unable to tell that its host has left. */
const MAX_PORT_POLLS = 100;
const MAX_STEPS = 2000;
const STEP_MS = 1;

/** Moves the clock for as long as it takes, up to a limit. */
export function advanceUntil(world: World, done: () => boolean): void {
  for (let steps = 0; steps < MAX_STEPS && !done(); steps++) world.advance(STEP_MS);
}

/** Stops the clock, and brings the program's last bytes through the ports and along the wire. */
export async function deliverLastBytes(world: World): Promise<void> {
  world.pacer.adjust({ paused: true });
  let polls = 0;
  do {
    // A whole turn of the event loop, in which a port can also notice a host that came and went unseen.
    await setTimeout(1);
    await setImmediate();
    await setImmediate();
    advanceUntil(world, () => world.devices.every(({ uart }) => !uart.receiver.carrying));
  } while (++polls < MAX_PORT_POLLS && world.devices.some(({ line }) => line.attached));
}
