import { request } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { createWorld } from '../../../../emulator/index.ts';
import { History } from '../../../../emulator/web/control/history.ts';
import { Observations } from '../../../../emulator/world/core/observations.ts';

async function setUp(spec = {}) {
  const world = await createWorld({ control: 0, devices: [{ name: 'dut' }, { name: 'other' }], ...spec });
  onTestFinished(() => world.close());
  // Not fetch, which will not send a Host header of our choosing.
  const api = (method, path, body?, headers = {}) =>
    new Promise((resolve, reject) => {
      const sent = request(world.control + path, { method, headers }, async (response) => {
        resolve({ status: response.statusCode, ...JSON.parse((await response.toArray()).join('')) });
      });
      sent.on('error', reject).end(typeof body === 'string' ? body : JSON.stringify(body));
    });
  return { world, host: world.host(), api };
}

test('the state has the clock, the nodes and the faults', async () => {
  const { api } = await setUp();
  await api('PATCH', '/api/nodes/other', { position: [3, 4] });
  await api('POST', '/api/faults', { do: 'reset', at: '1h' });
  expect(await api('GET', '/api/state')).toMatchObject({
    seed: 1,
    timeUs: 0,
    clock: { mode: 'manual' },
    devices: [
      { name: 'dut', address: '00:0b:57:00:00:01', state: 'application', hostAttached: true },
      { name: 'other', position: [3, 4], hostAttached: false },
    ],
    faults: [{ id: 1, do: 'reset', at: '1h', strikes: 0 }],
  });
});

test('an advance answers once it has happened, and advances at the same time add up', async () => {
  const { host, api } = await setUp();
  await host.call('hardware_set_soft_timer', { time: 32768, handle: 1, single_shot: 0 });
  await Promise.all([1000, 1987.5, 0, 12.5].map((ms) => api('POST', '/api/clock/advance', { ms })));
  expect([host.take('hardware_soft_timer').length, (await api('GET', '/api/state')).timeUs]).toEqual([
    3, 3e6,
  ]);
});

test('a paused clock stands still but for advances, and resumes at the speed that it is given', async () => {
  const { world, host, api } = await setUp({ clock: 'real' });
  const paused = await api('PATCH', '/api/clock', { paused: true });
  expect(paused).toEqual({ status: 200, mode: 'real', speed: 1, paused: true });
  const { timeUs } = await api('GET', '/api/state');
  await api('POST', '/api/clock/advance', { ms: 5 });
  expect(await api('PATCH', '/api/clock', { speed: 1e6 })).toMatchObject({ speed: 1e6, paused: true });
  expect((await api('GET', '/api/state')).timeUs).toBe(timeUs + 5000);

  await host.call('hardware_set_soft_timer', { time: 3600 * 32768, handle: 1, single_shot: 1 });
  await api('PATCH', '/api/clock', { paused: false });
  await expect.poll(() => host.take('hardware_soft_timer'), { timeout: 60_000 }).toHaveLength(1);
  expect(world.timeMs).toBeGreaterThan(3600_000);
});

test('a phone takes steps in turn, and tells what became of each', async () => {
  const { world, host, api } = await setUp({ peers: [{ name: 'phone', kind: 'phone' }] });
  await host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
  const steps = '/api/nodes/phone/steps';
  expect(await api('POST', steps, { do: 'connect', address: world.node('dut').address })).toEqual({
    status: 200,
  });
  const body = JSON.stringify({ do: 'write', characteristic: '2a00', text: 'New name!!' });
  const location = (await fetch(world.control + steps, { method: 'POST', body })).headers.get('Location');
  expect(await api('GET', location)).toMatchObject({ id: 2, status: 'pending' });
  expect(await api('GET', `${location}?wait=true`)).toMatchObject({ status: 'passed' });
  expect(await api('POST', `${steps}?wait=true`, { do: 'read', characteristic: '2a00' })).toMatchObject({
    hex: Buffer.from('New name!!').toString('hex'),
  });
  await api('POST', `${steps}?wait=true`, { do: 'read', characteristic: '2a19' });
  expect((await api('GET', steps)).steps.at(-1)).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('no such characteristic'),
  });
});

test("a peer's values are set while it runs", async () => {
  const { api } = await setUp({
    peers: [
      { name: 'phone', kind: 'phone' },
      { name: 'heart', kind: 'heart-rate' },
    ],
  });
  await api('POST', '/api/nodes/phone/steps', { do: 'connect', name: 'heart' });
  await api('PATCH', '/api/nodes/heart', { values: { battery: 7 } });
  const read = await api('POST', '/api/nodes/phone/steps?wait=true', { do: 'read', characteristic: '2a19' });
  expect(read.hex).toBe('07');
});

test('the reset pin is pulsed, or held', async () => {
  const { host, api } = await setUp();
  await api('POST', '/api/nodes/dut/reset');
  await host.waitFor('system_boot');
  await api('POST', '/api/nodes/dut/reset', { held: true });
  expect((await api('GET', '/api/state')).devices[0].state).toBe('off');
});

test('the verdict has not passed while an expectation is unmet', async () => {
  const { host, api } = await setUp({ expect: [{ command: 'system_hello' }] });
  expect(await api('GET', '/api/verdict')).toMatchObject({
    passed: false,
    unmet: [expect.stringContaining('system_hello')],
  });
  await host.call('system_hello');
  expect(await api('GET', '/api/verdict')).toMatchObject({ passed: true, unmet: [] });
});

test('the history has all since the start, and is filtered by node, kind, name and time', async () => {
  const { world, host, api } = await setUp();
  const history = async (query) => (await api('GET', `/api/history?${query}`)).observations;
  await host.call('flash_ps_save', { key: 0x4000, value: Buffer.from('a') });
  world.advance(250);
  await host.call('flash_ps_save', { key: 0x4001, value: Buffer.from('b') });
  expect(await history('kind=event&name=system_boot&node=')).toMatchObject([
    { node: 'dut' },
    { node: 'other' },
  ]);
  for (const since of ['250000', '250ms']) {
    expect(await history(`node=dut&kind=command&name=gecko_flash_ps_save&since=${since}`)).toEqual([
      {
        timeUs: 250_000,
        node: 'dut',
        kind: 'command',
        name: 'flash_ps_save',
        params: { key: 0x4001, value: '62' },
      },
    ]);
  }
});

test("the history refuses a name of another node's dialect", async () => {
  const { api } = await setUp({ devices: [{ name: 'dut', api: '9.0' }, { name: 'other' }] });
  expect(await api('GET', '/api/history?node=dut&name=flash_ps_save')).toEqual({
    status: 400,
    error: expect.stringContaining('dut has no message named "flash_ps_save"'),
  });
});

test('a command to a chip that is booting gets no response, and is told why', async () => {
  const { api } = await setUp();
  await api('POST', '/api/nodes/other/commands', { name: 'system_reset', params: { dfu: 0 } });
  expect(await api('POST', '/api/nodes/other/commands', { name: 'system_hello' })).toEqual({
    status: 504,
    error: expect.stringContaining('state was "booting"'),
  });
});

test('the history is bounded, and says how much it has dropped', () => {
  const clock = { nowUs: 0 };
  const observations = new Observations(clock);
  const history = new History(observations);
  for (; clock.nowUs < 100; clock.nowUs++)
    observations.publish('dut', { kind: 'note', why: 'x'.repeat(100_000) });
  const { observations: kept, dropped, droppedUntilUs } = history.select({});
  expect(dropped).toBeGreaterThan(0);
  expect([kept.length + dropped, kept[0].timeUs]).toEqual([100, droppedUntilUs + 1]);
});

test.each([
  ['2.13', 'flash_ps_load', 'ps_key_not_found'],
  ['9.0', 'nvm_load', 'not_found'],
])('a free device of API %s takes a command, and gives its decoded answer', async (version, name, result) => {
  const { api } = await setUp({ devices: [{ name: 'dut' }, { name: 'other', api: version, baud: 9600 }] });
  expect(await api('POST', '/api/nodes/other/commands', { name, params: { key: '0x4000' } })).toMatchObject({
    ...{ name, result, params: { value: '' } },
    why: expect.stringContaining('0x4000'),
  });
  expect((await api('GET', '/api/state')).timeUs).toBeLessThan(20_000);
  await api('POST', '/api/faults', { do: 'power-off', device: 'other' });
  expect(await api('POST', '/api/nodes/other/commands', { name: 'system_hello' })).toMatchObject({
    status: 504,
    error: expect.stringContaining('"off"'),
  });
});

test('a fault is set and removed by its id', async () => {
  const { host, api } = await setUp();
  const { id } = await api('POST', '/api/faults', {
    do: 'fail',
    command: 'system_hello',
    result: 'hardware',
  });
  expect((await host.attempt('system_hello')).result).toBe(0x018d);
  expect(await api('DELETE', `/api/faults/${id}`)).toEqual({ status: 200 });
  expect((await host.attempt('system_hello')).result).toBe(0);
});

test('observations stream as server-sent events', async () => {
  const { world, host } = await setUp();
  const { body, headers } = await fetch(`${world.control}/api/events`);
  await host.attempt('flash_ps_load', { key: 0x4000 });
  let text = '';
  for await (const chunk of body.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    if (/"response".*\n\n/.test(text)) break;
  }
  expect(headers.get('content-type')).toBe('text/event-stream');
  expect(JSON.parse(text.trim().split('data: ').at(-1))).toEqual({
    ...{ timeUs: 0, node: 'dut', kind: 'response', name: 'flash_ps_load' },
    params: { result: 0x0502, value: '' },
    why: 'nothing is stored under key 0x4000',
  });
});

test.each([
  ['POST', '/api/faults', { do: 'rest' }, 400, 'did you mean "reset"'],
  ['POST', '/api/faults', { do: 'reset', device: 'nobody' }, 400, 'no node named'],
  ['POST', '/api/faults', '{"do":', 400, 'not JSON'],
  ['POST', '/api/faults', ' '.repeat(70_000), 413, 'at most 65536 bytes'],
  ['POST', '/api/clock/advance', { ms: -1 }, 400, 'ms: -1 must be at least 0'],
  ['PATCH', '/api/clock', { speed: 0 }, 400, 'speed'],
  ['PATCH', '/api/clock', { pause: true }, 400, 'did you mean "paused"'],
  ['PATCH', '/api/clock', { speed: 2 }, 409, "this world's is manual"],
  ['POST', '/api/nodes/nobody/steps', { do: 'scan' }, 404, 'no node named'],
  ['POST', '/api/nodes/dut/steps', { do: 'scan' }, 400, 'dut is no phone'],
  ['POST', '/api/nodes/dut/steps', { do: 'read' }, 400, 'exactly one of characteristic, handle'],
  ['GET', '/dashboard/..%2Fvgecko.cjs', undefined, 404, 'no such file'],
  ['PATCH', '/api/nodes/nobody', { position: [0, 0] }, 404, 'no node named'],
  ['PATCH', '/api/nodes/%', {}, 400, 'percent escape'],
  ['PATCH', '/api/nodes/dut', { position: [1] }, 400, 'position'],
  ['PATCH', '/api/nodes/dut', {}, 400, 'must have a position, or values'],
  ['GET', '/api/history?node=dud', undefined, 404, 'did you mean "dut"'],
  ['GET', '/api/history?kinds=event', undefined, 400, 'did you mean "kind"'],
  ['GET', '/api/history?name=system_bot', undefined, 400, 'did you mean "system_boot"'],
  ['GET', '/api/history?kind=event&name=flash_ps_save', undefined, 400, 'no node has any event named'],
  ['GET', '/api/history?since=soon', undefined, 400, 'must be a timeUs'],
  ['POST', '/api/nodes/dut/commands', { name: 'system_hello' }, 409, 'dut has a host'],
  ['POST', '/api/nodes/other/commands', { name: 'system_helo' }, 400, 'did you mean "system_hello"'],
  ['POST', '/api/nodes/other/commands', { name: 'flash_ps_load' }, 400, 'also needs key'],
  [
    'POST',
    '/api/nodes/other/commands',
    { name: 'flash_ps_load', params: { key: -1 } },
    400,
    'params.key: must be',
  ],
  ['DELETE', '/api/faults/9', undefined, 404, 'no fault 9'],
  ['GET', '/api/faults', undefined, 405, 'use POST'],
  ['GET', '/api/nothing', undefined, 404, 'GET /api/state'],
])('%s %s with a bad request (%#) is refused with its cause', async (method, path, body, status, cause) => {
  const { api } = await setUp();
  expect(await api(method, path, body)).toEqual({ status, error: expect.stringContaining(cause) });
});

test('only its own pages and local programs may use it', async () => {
  const { world, api } = await setUp();
  const statusWith = async (headers) => (await api('GET', '/api/state', undefined, headers)).status;
  const { port } = new URL(world.control);
  for (const Origin of ['http://example.test', 'null', 'http://127.0.0.1:1'])
    expect(await statusWith({ Origin })).toBe(403);
  for (const Host of ['example.test', `localhost.example.test:${port}`])
    expect(await statusWith({ Host })).toBe(403);
  expect(await statusWith({ Host: `localhost:${port}`, Origin: `http://localhost:${port}` })).toBe(200);
});
