/** Writes a trace: a line that describes the run, a line for each observation, and a line that marks the end. */
import { dirname, relative } from 'node:path';
import manifest from '../../../package.json' with { type: 'json' };
import { encodeContents } from '../../../ps-store/format.ts';
import type { DeviceSpec, WorldSpec } from '../../config/schema.ts';
import { plainObservation } from '../../world/core/describe.ts';
import type { Observation } from '../../world/core/observations.ts';
import type { NodeHardware, World } from '../../world/world.ts';
import type { OutputFile } from '../files/output-file.ts';
import { type VerdictReport } from '../../world/core/verdict-report.ts';

export const TRACE_FORMAT = 'vgecko-trace';
export const TRACE_VERSION = 1;
/** A trace names the release that recorded it, as another may behave differently. */
export const RELEASE = manifest.version;

export function traceLine(observation: Observation): string {
  return JSON.stringify(plainObservation(observation));
}

/**
 * The world without its ports and state files, which say where it ran and not what it did. A trace holds no
 * code: it names each script from its own `folder`, as a world file would.
 */
function portable({ $schema, control, devices, peers, ...rest }: WorldSpec, folder: string): object {
  const strip = (spec: Pick<DeviceSpec, 'name' | 'app'>): object => ({
    ...spec,
    tcp: undefined,
    pty: undefined,
    state: undefined,
    host: undefined,
    cwd: undefined,
    resetPin: undefined,
    app: spec.app && relative(folder, spec.app),
  });
  return { ...rest, devices: devices?.map(strip), peers: peers?.map(strip) };
}

/** Must be called before the world is populated. Returns what ends the trace. */
export function recordTrace(
  world: World,
  hardware: ReadonlyMap<string, NodeHardware>,
  file: OutputFile,
  verdict: (() => VerdictReport) | undefined,
): () => void {
  const write = (line: string): void => file.write(Buffer.from(`${line}\n`));
  const states = [...hardware].flatMap(([name, { flash }]) =>
    flash ? [[name, encodeContents(flash.contents).toString('hex')] as const] : [],
  );
  const header = {
    format: TRACE_FORMAT,
    version: TRACE_VERSION,
    release: RELEASE,
    seed: world.seed,
    world: portable(world.spec, dirname(file.path)),
    states: Object.fromEntries(states),
  };
  write(JSON.stringify(header));
  const unsubscribe = world.observations.subscribe((observation) => write(traceLine(observation)));
  return () => {
    unsubscribe();
    write(JSON.stringify({ timeUs: world.clock.nowUs, kind: 'end', verdict: verdict?.() }));
    file.close();
  };
}
