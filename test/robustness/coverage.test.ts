/** Nothing is a stub, and the random hosts can get everywhere: each emulated command succeeds, and each event comes. */
import { describe, expect, test } from 'vitest';
import { Random } from '../../radio/base/random.ts';
import { isAtLeast } from '../../stack/bgapi/versions.ts';
import { APIS, dialectOf, SAMPLE_APIS } from '../../stack/dialects.ts';
import { scratchFile } from '../support/cli.ts';
import { DATABASE } from '../support/gatt.ts';
import { simulate } from '../support/world.ts';
import { FACTOR } from './effort.ts';
import { RandomHost, runHosts } from './random-host.ts';
import { play, SCENARIOS, type Scenario } from './scenarios.ts';
import { worldOf } from './world-of.ts';

const MAX_ROUNDS = 40;
const TRIES = 6;
const ATT_TIMEOUT_MS = 30_000;
/** The last release of 2.13, which has the most events. */
const V2_PATCH = 10;

/** What no host can bring about with the stock image, from one release on and before another. */
// prettier-ignore
const UNREACHABLE: { names: RegExp; why: string; since?: string; before?: string }[] = [
  { names: /^system_(awake|external_signal)$/, why: 'only an app raises it; see below' },
  { names: /^user_message_to_(host|target)$/, why: 'only an app serves it; see below', before: '3.0' },
  { names: /^system_error$/, why: 'it takes a broken frame; see parsers.test.ts' },
  { names: /^system_hardware_error$/, why: 'no hardware can fail' },
  { names: /^system_(\w+_bluetooth|stopped)$/, why: 'the stock image starts Bluetooth at boot, and refuses these' },
  { names: /^(user_)?cs_/, why: 'channel sounding is not emulated' },
  { names: /^(linklayer_event_info_report|test_debug_event)$/, why: 'the command that turns it on is not emulated' },
  { names: /^periodic_advertiser_status$/, why: 'the link-layer key that turns it on is later', before: '9.0' },
  { names: /^connection_channel_classification$/, why: 'no simulated peer classifies channels' },
  { names: /^(pa_sync|pawr)_/, why: 'no firmware served this draft', before: '4.0' },
  { names: /^sm_set_bonding_data$/, why: 'no image has external bonding', before: '5.0' },
  { names: /^scanner_scan_report$/, why: 'the stock image sends the legacy and extended reports', since: '4.0' },
  { names: /^sync_transfer_received$/, why: 'the periodic_sync class reports transfers', since: '6.0' },
];

/** Plays a scenario, then tries the commands of its theme that have yet to succeed. */
function explore(image: object, { theme, steps, settings }: Scenario, unreached: Set<string>, seed: number) {
  const random = new Random(seed);
  const devices = ['a', 'b', 'c'].map((name) => ({ name, gatt: DATABASE, ...image, ...settings }));
  const world = worldOf({ seed, devices });
  const hosts = world.devices.map((device) => new RandomHost(world, device, random));
  const [a, b, c] = hosts;
  world.observations.subscribe(({ kind, name, params }) => {
    const resets = kind === 'command' && !a.device.dialect.messages.getsResponse(name);
    if (kind === 'event') unreached.delete(`event ${name}`);
    else if (resets || (kind === 'response' && !params.result)) unreached.delete(`command ${name}`);
  });
  for (const ms of play(steps, { a, b, c })) runHosts(world, hosts, ms);
  if (theme.test('gatt_server_indication_timeout')) world.advance(ATT_TIMEOUT_MS);
  for (const name of a.commands.filter((each) => theme.test(each))) {
    for (let tries = 0; tries < TRIES && unreached.has(`command ${name}`); tries++) {
      const [host, partner] = tries % 2 ? [a, b] : [b, a];
      host.send(name, {}, { partner, variety: tries < 2 ? 0 : 0.5 });
      runHosts(world, hosts, name.startsWith('gatt_') ? 150 : 0);
    }
  }
  world.stop();
}

test.each(FACTOR > 1 ? APIS : SAMPLE_APIS)(
  'in %s, every emulated command succeeds and every event comes',
  (api) => {
    const dialect = dialectOf(api, V2_PATCH);
    const image = { api, ...(dialect.family === '2.13' && { firmware: { patch: V2_PATCH } }) };
    const commands = dialect.messages.namesOf('command').filter((name) => dialect.emulates(name));
    const unreached = new Set([
      ...commands.map((name) => `command ${name}`),
      ...dialect.messages.namesOf('event').map((name) => `event ${name}`),
    ]);
    const nameIn = (message: string) => message.split(' ')[1];
    const excuses = UNREACHABLE.filter(
      ({ since = '0', before = '99' }) => isAtLeast(api, since) && !isAtLeast(api, before),
    );
    const excused = [...unreached].filter((message) =>
      excuses.some(({ names }) => names.test(nameIn(message))),
    );
    const scenarios = Object.values(SCENARIOS).filter(
      ({ settings }) => !settings?.externalBonding || isAtLeast(api, '5.0'),
    );

    for (let round = 0; round < MAX_ROUNDS; round++) {
      for (const scenario of scenarios) {
        const isWanted = (message) => scenario.theme.test(nameIn(message)) && !excused.includes(message);
        if ([...unreached].some(isWanted)) explore(image, scenario, unreached, round);
      }
    }
    expect([...unreached]).toEqual(excused);
  },
);

describe.each(['2.13', '9.0'])('in %s', (api) => {
  test.each([
    ['system_awake', 'chip.awake()'],
    ['system_external_signal', 'chip.signal(4)'],
    ['user_message_to_host', 'chip.sendToHost(Uint8Array.of(1))'],
  ])('%s comes when an app calls %s', async (name, call) => {
    const app = scratchFile('app.ts', `export default (chip) => void chip.after(10, () => ${call});`);
    const world = simulate({ devices: [{ name: 'dut', api, app }] });
    await expect(world.host().waitFor(name)).resolves.toBeDefined();
  });
});
