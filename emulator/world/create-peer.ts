import { InputError, quoted } from '../../gatt-db/input/input-error.ts';
import { suggestion } from '../../gatt-db/input/suggestion.ts';
import { MemoryFlash, type Flash } from '../../ps-store/store.ts';
import { ADDRESS_PATTERN, canonicalAddress } from '../config/fields.ts';
import type { PeerSpec, WalkSpec } from '../config/peers.ts';
import type { Member, Roster } from '../config/roster.ts';
import type { Node, NodeContext } from './core/node.ts';
import { Beacon } from './peers/beacon.ts';
import { echo } from './peers/echo.ts';
import { HciPeer } from './peers/hci.ts';
import { heartRate } from './peers/heart-rate.ts';
import { otaTarget } from './peers/ota-target.ts';
import { peripheral } from './peers/peripheral.ts';
import { Phone } from './peers/phone/phone.ts';
import { Server } from './peers/server.ts';
import { thermometer } from './peers/thermometer.ts';
import { throughput } from './peers/throughput.ts';
import { voice } from './peers/voice.ts';
import { walk } from './peers/walk.ts';

export function createPeer(
  context: NodeContext,
  member: Member<PeerSpec>,
  roster: Roster,
  flash: Flash | undefined,
): Node {
  const node = createNode(
    context,
    { ...member, spec: withTargetAddress(member.spec, roster) },
    flash ?? new MemoryFlash(),
  );
  const route = routeOf(member);
  if (route && node.radio) walk(context.clock, node.radio, route);
  return node;
}

/** Puts an address in the place of the name that a server directs its advertising to. */
function withTargetAddress(spec: PeerSpec, { devices, peers }: Roster): PeerSpec {
  if (!('directed' in spec) || typeof spec.directed !== 'string') return spec;
  const { name, directed } = spec;
  const members = [...devices, ...peers];
  const named = members.find((member) => member.name === directed);
  if (named) return { ...spec, directed: named.address };
  if (ADDRESS_PATTERN.test(directed)) return { ...spec, directed: canonicalAddress(directed) };
  const hint = suggestion(
    directed,
    members.map((member) => member.name),
  );
  throw new InputError(
    `${name}: directed: ${quoted(directed)} is neither an address nor a node of the world${hint}`,
  );
}

/** A crowd that has a position keeps its shape: each of its members walks beside the path. */
function routeOf({ spec, position }: Member<PeerSpec>): WalkSpec | undefined {
  if (!spec.walk) return undefined;
  const [centreX, centreY] = spec.position ?? position;
  const [dx, dy] = [position[0] - centreX, position[1] - centreY];
  return { ...spec.walk, path: spec.walk.path.map(([x, y]) => [x + dx, y + dy]) };
}

function createNode(context: NodeContext, { spec, inCrowd }: Member<PeerSpec>, flash: Flash): Node {
  switch (spec.kind) {
    case 'thermometer':
      return new Server(context, spec, flash, thermometer(spec));
    case 'heart-rate':
      return new Server(context, spec, flash, heartRate(spec));
    case 'echo':
      return new Server(context, spec, flash, echo(spec));
    case 'throughput':
      return new Server(context, spec, flash, throughput(spec));
    case 'voice':
      return new Server(context, spec, flash, voice(spec));
    case 'ota-target':
      return new Server(context, spec, flash, otaTarget(spec));
    case 'peripheral':
      return new Server(context, spec, flash, peripheral(spec));
    case 'phone':
      return new Phone(context, spec, flash);
    case 'beacon':
      return new Beacon(context, spec, inCrowd);
    case 'hci':
      return new HciPeer(context);
  }
}
