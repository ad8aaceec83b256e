import { describe, expect, test } from 'vitest';
import { findingsOf } from '../../../../emulator/ci/explore/findings.ts';
import { candidatesAt } from '../../../../emulator/ci/explore/kinds.ts';
import { watchPoints } from '../../../../emulator/ci/explore/points.ts';
import { mapInParallel } from '../../../../emulator/ci/explore/pool.ts';
import { describePlan } from '../../../../emulator/ci/explore/report.ts';
import { search } from '../../../../emulator/ci/explore/search.ts';
import { detailOf } from '../../../../emulator/ci/explore/symptom.ts';
import { APIS, connect, devices } from '../../../support/world.ts';

const POINTS = [1, 2, 3, 4, 5, 6].map((nth) => ({
  message: { kind: 'response', name: 'system_hello' },
  trigger: { device: 'dut', response: 'system_hello', nth },
}));
const placesOf = (plan) => plan.map(({ fault }) => fault.nth);

/** A host that passes six points, and breaks as `symptomAt` says for the places where it was struck. */
function model(symptomAt: (places: number[]) => string | undefined) {
  const tried: string[] = [];
  const attempt = async (plan) => {
    const places = placesOf(plan);
    const symptom = symptomAt(places);
    tried.push(places.join());
    return { plan, symptom, outcome: { passed: !symptom }, points: POINTS.slice(places.at(-1) ?? 0) };
  };
  const run = async (options = {}) => {
    const clean = await attempt([]);
    tried.length = 0;
    const defaults = { kinds: ['reset'], depth: 1, budget: 1000, shard: { index: 1, count: 1 }, jobs: 3 };
    return search(clean, { ...defaults, attempt, onProgress: () => undefined, ...options });
  };
  return { tried, attempt, run };
}

describe('a search', () => {
  test('adds a fault only to a trial that the host survived, and only one that it survives alone', async () => {
    const { tried, run } = model((places) => (places[0] > 1 && places[0] < 5 ? 'crash' : undefined));
    await run({ depth: 2 });
    expect(tried).toEqual(['1', '2', '3', '4', '5', '6', '1,5', '1,6', '5,6']);
  });

  test('is split by shards into parts that cover it once', async () => {
    const triedIn = async (index, count) => {
      const { tried, run } = model(() => undefined);
      await run({ depth: 2, shard: { index, count } });
      return tried;
    };
    const [whole, parts] = [await triedIn(1, 1), await Promise.all([1, 2, 3].map((i) => triedIn(i, 3)))];
    expect(parts.flat().sort()).toEqual(whole.sort());
    expect(Math.max(...parts.map(({ length }) => length))).toBeLessThan(whole.length);
  });

  test('keeps to its budget, and says what that left out', async () => {
    expect(await model(() => undefined).run({ budget: 4 })).toMatchObject({ tried: 4, untried: 2 });
  });
});

describe('a finding', () => {
  const planAt = (...places: number[]) =>
    candidatesAt(
      places.map((nth) => POINTS[nth - 1]),
      ['reset'],
    );

  test('is shrunk to the faults that its symptom needs', async () => {
    const { attempt } = model((places) => {
      if (places.includes(2)) return places.includes(5) ? 'crash' : 'hang';
      return undefined;
    });
    const { confirmed } = await findingsOf([await attempt(planAt(1, 2, 4, 5, 6))], 1, attempt);
    expect(confirmed.map(({ trial }) => placesOf(trial.plan))).toEqual([[2, 5]]);
  });

  test('stands for all trials with the same kinds of fault and the same symptom', async () => {
    const { attempt, run } = model(([place]) => (place > 4 ? 'hang' : place && 'crash'));
    const { confirmed } = await findingsOf((await run()).failures, 2, attempt);
    expect(confirmed.map(({ trial, alike }) => [trial.symptom, alike.length])).toEqual([
      ['crash', 3],
      ['hang', 1],
    ]);
  });

  test('is one for each command whose refusal is mishandled', async () => {
    const { attempt } = model(() => 'crash');
    const trials = ['le_gap_connect', 'le_gap_connect', 'le_gap_start_discovery'].map((command, nth) =>
      attempt([{ kind: 'fail', fault: { do: 'fail', command, nth } }]),
    );
    const { confirmed } = await findingsOf(await Promise.all(trials), 1, attempt);
    expect(confirmed.map(({ alike }) => alike.length)).toEqual([1, 0]);
  });

  const crash = (errors) => ({ hasExited: true, errors, output: errors, hosts: [], running: [] });
  const hang = (name, awaitsResponse, running = './host') => ({
    hosts: [{ device: 'dut', command: { name }, awaitsResponse, chipWasDown: true }],
    running: [running],
  });
  test.each([
    ['crashes with other messages', crash('no link'), crash('bad length'), 2],
    [
      'one error from other callers',
      crash('  File "a.py", line 1\na\nb\nc'),
      crash('  File "a.py", line 2\na\nb\nc'),
      2,
    ],
    ['crashes at other steps', crash('step 1 failed'), crash('step 2 failed'), 2],
    ['crashes with other results', crash('failed: 0x0181'), crash('failed: 0x0182'), 2],
    ['crashes at other lines', crash('app.c:10: failed'), crash('app.c:12: failed'), 2],
    [
      'one crash at other times',
      crash('at 1.5 s, after 20 ms, app.c:10: 0x7f10a2c4'),
      crash('at 20.0 s, after 170 ms, app.c:10: 0x55e01b30'),
      1,
    ],
    [
      'waits for an event after other commands',
      hang('le_gap_connect', false),
      hang('sm_configure', false),
      2,
    ],
    ['waits for any response that a reset lost', hang('le_gap_connect', true), hang('sm_configure', true), 1],
    ['such waits in two programs', hang('sm_configure', true), hang('sm_configure', true, './other'), 2],
  ])('sorts %s', (_, first, second, count) => {
    expect(new Set([first, second].map(detailOf)).size).toBe(count);
  });

  test('must happen a second time', async () => {
    const symptoms = ['crash'];
    const { attempt } = model(() => symptoms.pop());
    const { confirmed, unconfirmed } = await findingsOf([await attempt(planAt(1))], 1, attempt);
    expect([confirmed.length, unconfirmed.length]).toEqual([0, 1]);
  });
});

test('trials run so many at a time', async () => {
  let [running, most] = [0, 0];
  const doubled = await mapInParallel([1, 2, 3, 4, 5], 3, async (item) => {
    most = Math.max(most, ++running);
    await Promise.resolve();
    running--;
    return item * 2;
  });
  expect([doubled, most]).toEqual([[2, 4, 6, 8, 10], 3]);
});

test('faults are tried only where the host went, and where they make sense', async () => {
  const { world, hosts } = devices(2);
  const points = watchPoints(world);
  await hosts[0].call('system_hello');
  await connect(hosts[0], hosts[1]);
  for (let i = 0; i < 10; i++) await hosts[0].call('system_hello');
  const plans = candidatesAt(points, ['disconnect', 'fail-to-establish', 'busy', 'slow-boot'])
    .filter(({ fault }) => fault.device === 'd0' && fault.command)
    .map((candidate) => describePlan([candidate]));
  expect(plans).toEqual([
    'fail-to-establish at command le_gap_connect #1 on d0',
    'disconnect at command system_hello #2 on d0',
    'disconnect at command system_hello #3 on d0',
  ]);
});

test.each(APIS)('a command is refused only where a chip could refuse it (%s)', async (api) => {
  const { world, hosts } = devices({ api }, {});
  const points = watchPoints(world);
  await hosts[0].call('system_hello');
  const { c } = await connect(hosts[0], hosts[1]);
  await hosts[0].call('gatt_discover_primary_services', { connection: c });
  world.pacer.enter(() => world.devices[0].chip.reset('bootloader'));
  world.advance(1000);
  await hosts[0].call('dfu_flash_set_address', { address: 0 });
  const plans = candidatesAt(points, ['fail', 'stray-event', 'att-error']).map((each) =>
    describePlan([each]),
  );
  expect(plans.filter((plan) => /hello|primary|dfu/.test(plan))).toEqual([
    'stray-event at command system_hello #1 on d0',
    'fail at command gatt_discover_primary_services #1 on d0',
    'stray-event at command gatt_discover_primary_services #1 on d0',
    'att-error at command gatt_discover_primary_services #1 on d0',
  ]);
});
