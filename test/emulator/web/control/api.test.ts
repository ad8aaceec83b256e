import { request } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { createWorld } from '../../../../emulator/index.ts';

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

test('a phone takes steps in turn', async () => {
  const { world, host, api } = await setUp({ peers: [{ name: 'phone', kind: 'phone' }] });
  await host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
  for (const step of [
    { do: 'connect', address: world.node('dut').address },
    { do: 'write', characteristic: '2a00', text: 'New name!!' },
  ]) {
    expect(await api('POST', '/api/nodes/phone/steps', step)).toEqual({ status: 200 });
  }
  expect(String((await host.waitFor('gatt_server_attribute_value')).value)).toBe('New name!!');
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
