/** What each host last sent and still waits for, to explain a hang or a finding. */
import { HEADER_BYTES } from '../../../stack/bgapi/frame.ts';
import { formatTime } from '../../world/core/describe.ts';
import type { Observation } from '../../world/core/observations.ts';
import type { World } from '../../world/world.ts';

interface Sighting {
  readonly name: string;
  readonly timeUs: number;
}

export interface HostActivity {
  readonly device: string;
  readonly command?: Sighting;
  /** Whether that command is owed a response. */
  readonly awaitsResponse?: boolean;
  /** Whether the chip has been down since that command, which it has then forgotten. */
  readonly chipWasDown?: boolean;
  readonly event?: Sighting;
}

function next(world: World, activity: HostActivity, observation: Observation, isDown: boolean): HostActivity {
  const { kind, node, timeUs } = observation;
  const { messages } = world.dialectOf(node);
  const sent = (name: string): HostActivity => ({
    ...activity,
    command: { name, timeUs },
    awaitsResponse: messages.getsResponse(name),
    chipWasDown: isDown,
  });
  if ('bytes' in observation && observation.bytes.length >= HEADER_BYTES) {
    // A command that a booting chip loses shows only as bytes.
    const frame = messages.decode('command', observation.bytes);
    return frame.kind === 'command' ? sent(frame.name) : activity;
  }
  if (kind === 'state') return isDown ? { ...activity, chipWasDown: true } : activity;
  if (!('params' in observation) || observation.by) return activity;
  const { name } = observation;
  if (kind === 'command') return sent(name);
  return kind === 'event' ? { ...activity, event: { name, timeUs } } : { ...activity, awaitsResponse: false };
}

/** Returns what gives the activity on each device that has had a host, and ends the watch. */
export function watchHosts(world: World): () => HostActivity[] {
  const activities = new Map<string, HostActivity>(world.devices.map(({ name }) => [name, { device: name }]));
  const down = new Set<string>();
  const unsubscribe = world.observations.subscribe((observation) => {
    const { kind, node } = observation;
    const activity = activities.get(node);
    if (!activity) return;
    if (kind === 'state' && (observation.state === 'off' || observation.state === 'booting')) down.add(node);
    else if (kind === 'state') down.delete(node);
    activities.set(node, next(world, activity, observation, down.has(node)));
  });
  return () => {
    unsubscribe();
    return [...activities.values()].filter(
      ({ device, command }) => command ?? world.device(device).line.attached,
    );
  };
}

function at({ name, timeUs }: Sighting): string {
  return `${name} at ${formatTime(timeUs)} s`;
}

/** `isWaiting` says that the host was still there, and idle. */
export function describeActivity(activity: HostActivity, isWaiting: boolean): string {
  const { device, command, awaitsResponse, chipWasDown, event } = activity;
  const sent = `the host of ${device} ${command ? `last sent ${at(command)}` : 'has sent nothing'}`;
  if (awaitsResponse) {
    const state = isWaiting ? 'is blocked waiting for the response' : 'had no response';
    return `${sent} and ${state}${chipWasDown ? ', which will never come: the chip was reset and lost the command' : ''}`;
  }
  const last = event ? `the last event was ${at(event)}` : 'no event has come';
  return isWaiting ? `${sent} and waits for an event; ${last}` : `${sent}; ${last}`;
}
