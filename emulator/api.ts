/** A world as a TypeScript test sees it. */
import { dirname } from 'node:path';
import * as z from 'zod';
import { InputError, printable } from '../gatt-db/input/input-error.ts';
import { MS } from '../radio/base/clock.ts';
import { isBridged } from '../radio/bridge/target.ts';
import { Verdict } from './ci/verdict/verdict.ts';
import { faultSchema, type FaultSpec } from './config/faults.ts';
import { readWorldFile } from './config/file.ts';
import { LIMITS } from './config/limits.ts';
import { peerValuesSchema, type PeerValues } from './config/peers.ts';
import { outsideStepSchema, type OutsideStep } from './config/phone-steps.ts';
import { validated } from './config/problems.ts';
import { withAbsolutePaths, withInlineDatabases } from './config/resolve.ts';
import type { WorldSpec } from './config/schema.ts';
import * as values from './config/values.ts';
import { worldSchema } from './config/world-schema.ts';
import type { Endpoint } from './io/ports/endpoint.ts';
import { openSession } from './web/open-session.ts';
import type { Observation } from './world/core/observations.ts';
import type { VerdictReport } from './world/core/verdict-report.ts';
import type { Host, SlBtHost } from './world/host/host.ts';
import type { StepOutcome } from './world/peers/phone/step-log.ts';
import { World as Simulation } from './world/world.ts';

export interface WorldOptions {
  /** Files to write, as with the flags of the same names. */
  readonly trace?: string;
  readonly pcap?: string;
  /** Whether a host's mistakes count against the verdict. */
  readonly strict?: boolean;
}

export interface World extends AsyncDisposable {
  /** Virtual time since the world began. */
  readonly timeMs: number;
  /** The address of the control API and dashboard, if the world has a `control` port. */
  readonly control: string | undefined;
  /** The first exception of each script, and the first failed step of each phone. Each is also a process warning. */
  readonly failures: readonly string[];
  /** The in-process host of a device; with no name, of the first. */
  host(device?: string): Host;
  /** The same, with the types of sl_bt, for a device whose `api` is a version of that. */
  slBtHost(device?: string): SlBtHost;
  /** How the world's expectations, required faults and phones stand now. */
  verdict(): VerdictReport;
  /** The address and ports of a device or peer. */
  node(name?: string): Endpoint;
  /** Moves the clock forward, at once. */
  advance(ms: number): void;
  /** Sets a fault, and returns the way to remove it. */
  inject(fault: FaultSpec): () => void;
  move(name: string, position: readonly [x: number, y: number]): void;
  /** Gives a phone a step, and waits for its end. Time passes meanwhile, as it does while a host waits. */
  step(phone: string, step: OutsideStep): Promise<StepOutcome>;
  /** Sets values of a peer, such as a thermometer's `celsius`. */
  set(peer: string, values: PeerValues): void;
  /** Pulses a node's reset pin, or with `held` holds it or lets it go. */
  resetPin(name?: string, held?: boolean): void;
  close(): Promise<void>;
}

const optionsSchema = z.strictObject({
  trace: values.path.optional(),
  pcap: values.path.optional(),
  strict: z.boolean().optional(),
});
const advanceSchema = z.number().min(0).max(LIMITS.advanceMs);

/** A list that fills as nodes fail. With no log here, the warning is what explains a test that then times out. */
function firstFailures({ observations }: Simulation): string[] {
  const failures: string[] = [];
  const failed = new Set<string>();
  const note = (seen: Observation): void => {
    if (seen.kind !== 'failure' || failed.has(seen.node)) return;
    const failure = `${seen.node}: ${seen.why}`;
    failed.add(seen.node);
    failures.push(failure);
    process.emitWarning(printable(failure), 'VirtualGeckoWarning');
  };
  observations.subscribe(note, ({ kind }) => kind === 'failure');
  return failures;
}

/**
 * Starts a world from its description or its file. Unless that says otherwise the clock is manual: time passes
 * only in `advance`, and while a host waits for something.
 */
export async function createWorld(
  description: WorldSpec | string = {},
  options: WorldOptions = {},
): Promise<World> {
  const { trace, pcap, strict } = validated(optionsSchema, options);
  const spec =
    typeof description === 'string'
      ? withAbsolutePaths(readWorldFile(description), dirname(description))
      : withAbsolutePaths(validated(worldSchema, description), '.');
  const bridged = spec.devices?.some(({ radio }) => isBridged(radio));
  const world = new Simulation(
    withInlineDatabases({ ...spec, clock: spec.clock ?? (bridged ? 'real' : 'manual') }),
  );
  const failures = firstFailures(world);
  const verdict = new Verdict(world, { strict });
  const session = await openSession(world, { trace, pcap, verdict: () => verdict.report() });
  verdict.begin();
  const endpoints = new Map(
    [...session.devices, ...session.peers].map((endpoint) => [endpoint.name, endpoint]),
  );
  const close = (): Promise<void> => {
    verdict.conclude();
    return session.close();
  };

  return {
    get timeMs() {
      return world.pacer.enter(() => world.clock.nowUs) / MS;
    },
    control: session.control,
    failures,
    host: (device) => world.host(device),
    slBtHost(device) {
      const { name, dialect } = world.device(device);
      if (dialect.family !== 'sl_bt')
        throw new InputError(`${name} speaks ${dialect.messages.title}; give it an api such as 9.0`);
      return world.host(device);
    },
    verdict: () => verdict.report(),
    step: async (phone, step) =>
      world.phone(phone).finished(world.takeStep(phone, validated(outsideStepSchema, step))),
    set: (peer, changes) => world.setValues(peer, validated(peerValuesSchema, changes)),
    resetPin: (name, held) => world.resetPin(name, validated(z.boolean().optional(), held)),
    node: (name) => endpoints.get(world.node(name).name) ?? world.node(name),
    advance: (ms) => world.advance(validated(advanceSchema, ms)),
    inject(written) {
      const fault = validated(faultSchema, written);
      const id = world.addFault(fault);
      return () => world.removeFault(id);
    },
    move: (name, position) =>
      world.input(name, { kind: 'input', input: 'move', position: validated(values.position, position) }),
    close,
    [Symbol.asyncDispose]: close,
  };
}
