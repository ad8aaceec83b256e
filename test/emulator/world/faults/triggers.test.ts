import { expect, test } from 'vitest';
import { connect, devices, observed, rawHost, simulate } from '../../../support/world.ts';

const FAIL = { do: 'fail', result: 'wrong_state' } as const;

/** Which of six hellos, a second apart from time 0, fail. */
async function failures(fault, seed = 1, count = 6) {
  const world = simulate({ seed, faults: [{ ...FAIL, ...fault }] });
  let pattern = '';
  for (let i = 0; i < count; i++) {
    pattern += (await world.host().attempt('system_hello')).result ? 'x' : '.';
    world.advance(1000);
  }
  return pattern;
}

test.each([
  [{ command: 'system_hello' }, 'xxxxxx'],
  [{ command: 'flash_ps_load' }, '......'],
  [{ command: 'system_hello', nth: 3 }, '..x...'],
  [{ command: 'system_hello', times: 2 }, 'xx....'],
  [{ command: 'system_hello', nth: 2, times: 3 }, '.xxx..'],
  [{ command: 'system_hello', at: '1.5s', for: '2s' }, '..xx..'],
  [{ command: 'system_hello', probability: 0 }, '......'],
  [{}, 'x.....'],
  [{ at: '2.5s' }, '...x..'],
  [{ for: '2.5s' }, 'xxx...'],
])('%o strikes %s', async (fault, pattern) => {
  expect(await failures(fault)).toBe(pattern);
});

test('a probability is met in the long run, by draws that follow from the seed', async () => {
  const fault = { command: 'system_hello', probability: 0.25 };
  const pattern = await failures(fault, 1, 1000);
  expect(pattern.replaceAll('.', '').length / 1000).toBeCloseTo(0.25, 1);
  expect(await failures(fault, 1, 1000)).toBe(pattern);
  expect(await failures(fault, 2, 1000)).not.toBe(pattern);
});

test('a fault that is removed stops, and one that is spent is forgotten', async () => {
  const world = simulate();
  const lasting = world.addFault({ ...FAIL, command: 'system_hello' });
  world.addFault({ ...FAIL, command: 'flash_ps_erase_all', times: 1 });
  world.addFault({ do: 'reset', at: '1h' });
  await world.host().attempt('flash_ps_erase_all');
  world.removeFault(lasting);
  expect(await world.host().attempt('system_hello')).toEqual({ result: 0 });
  expect(world.faults.active.map(({ spec }) => spec.do)).toEqual(['reset']);
});

test('each strike and each end is observed', () => {
  const world = simulate({ faults: [{ do: 'hang', at: '1s', for: '2s' }] });
  const faults = observed(world, 'fault');
  world.advance(5000);
  expect(faults).toEqual([
    {
      timeUs: 1e6,
      node: 'dut',
      kind: 'fault',
      id: 1,
      do: 'hang',
      phase: 'acts',
      why: 'Firmware hang started',
    },
    { timeUs: 3e6, node: 'dut', kind: 'fault', id: 1, do: 'hang', phase: 'ends', why: 'Firmware hang ended' },
  ]);
});

test('a fault that its node cannot suffer is refused, and takes no id', () => {
  const world = simulate({ peers: [{ name: 'port', kind: 'hci' }] });
  expect(() => world.addFault({ do: 'hang', device: 'port' })).toThrow('needs a Blue Gecko chip');
  expect(() => world.addFault({ do: 'hang', device: 'dot' })).toThrow('did you mean "dut"');
  expect(world.addFault({ do: 'reset', device: 'port' })).toBe(1);
});

test('a fault that triggers itself does not stop time', () => {
  const world = simulate({
    faults: [{ do: 'execute', event: 'sm_list_all_bondings_complete', send: 'sm_list_all_bondings' }],
  });
  world.addFault({ do: 'execute', send: 'sm_list_all_bondings' });
  world.advance(10);
  expect(world.clock.nowUs).toBe(10_000);
});

test.each([
  ['disconnect', ['gatt_service', 'le_connection_closed']],
  ['reset', ['gatt_service', 'system_boot']],
  ['hang', ['gatt_service']],
  ['flash-full', ['gatt_service', 'gatt_service', 'gatt_procedure_completed']],
])('%s lands right behind its event, though more came in the same packet', async (action, expected) => {
  const { world, hosts } = devices(2);
  const { central, c } = await connect(...hosts);
  world.advance(1000);
  const events = observed(world, 'event');
  world.addFault({ do: action, event: 'gatt_service', times: 1 });
  await central.call('gatt_discover_primary_services', { connection: c });
  world.advance(500);
  expect(events.filter(({ node }) => node === 'd0').map(({ name }) => name)).toEqual(expected);
});

test.each([
  ['commands', { do: 'fail', command: 'flash_ps_save', result: 'hardware' }],
  ['flash writes', { do: 'flash-error' }],
])('a fault counts the %s that an earlier fault took', async (_, fault) => {
  const host = simulate({ faults: [1, 2, 4].map((nth) => ({ ...fault, nth })) }).host();
  let pattern = '';
  for (let i = 0; i < 6; i++)
    pattern += (await host.attempt('flash_ps_save', { key: 0x4000, value: Buffer.of(i) })).result ? 'x' : '.';
  expect(pattern).toBe('xx.x..');
});

test('`where` narrows a trigger, and `nth` counts only what it lets through', async () => {
  const fault = { ...FAIL, command: 'flash_ps_save', where: { key: 0x4001, value: '01' }, nth: 2 };
  const host = simulate({ faults: [fault] }).host();
  let pattern = '';
  for (const [key, byte] of [
    [0, 1],
    [1, 1],
    [1, 2],
    [0, 1],
    [1, 1],
  ])
    pattern += (await host.attempt('flash_ps_save', { key: 0x4000 + key, value: Buffer.of(byte) })).result
      ? 'x'
      : '.';
  expect(pattern).toBe('....x');
});

test('strikes are remembered after a fault has ended, and a flood of faults spares those that a verdict needs', async () => {
  const world = simulate({ faults: [{ ...FAIL, times: 1 }] });
  await world.host().attempt('system_hello');
  world.removeFault(world.addFault({ ...FAIL, required: true }));
  for (let i = 0; i < 2100; i++) world.addFault({ do: 'inject', emit: 'system_awake' });
  const { history } = world.faults;
  expect(history.length).toBe(2001);
  expect(history.slice(0, 3)).toMatchObject([
    { id: 1, node: 'dut', strikes: 1 },
    { id: 2, spec: { required: true }, strikes: 0 },
    { id: 104, strikes: 1 },
  ]);
});

test.each([
  ['power-off', 'power-off'],
  ['power-off', 'unplug'],
  ['unplug', 'power-off'],
  ['unplug', 'unplug'],
])('a chip under %s and %s stays off until the last ends, whatever resets it meanwhile', (first, second) => {
  const world = simulate({
    faults: [
      { do: first, at: '100ms', for: '200ms' },
      { do: second, at: '200ms', for: '1s' },
      { do: 'reset', at: '500ms' },
    ],
  });
  const states = observed(world, 'state');
  world.advance(600);
  world.resetPin('dut');
  world.advance(2000);
  expect(states.map(({ state, timeUs }) => [state, timeUs / 1000])).toEqual([
    ['off', 100],
    ['booting', 1200],
    ['application', 1270],
  ]);
});

test.each(['hang', 'stall'])('two overlapping faults that %s the chip end with the last', async (action) => {
  const world = simulate({
    faults: [
      { do: action, for: '200ms' },
      { do: action, at: '100ms', for: '1s' },
    ],
  });
  const host = rawHost(world);
  world.advance(500);
  host.send('20000100');
  expect(host.take()).toBe('');
  world.advance(600);
  host.send('20000100');
  expect(host.take()).toContain('200201000000');
});

test('a chip is off while its reset pin is held, and boots when it is let go', async () => {
  const world = simulate();
  world.resetPin('dut', true);
  world.resetPin('dut', true);
  world.advance(1000);
  world.resetPin('dut', false);
  await world.host().waitFor('system_boot');
  expect(world.clock.nowUs).toBe(1_070_000);
});
