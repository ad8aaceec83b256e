import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createWorld } from '../../../../emulator/index.ts';
import { Feed } from '../../../../emulator/web/dashboard/feed.ts';
import { valueView } from '../../../../emulator/web/dashboard/gatt-words.ts';
import { describePacket } from '../../../../emulator/web/dashboard/packets.ts';
import { Recorder } from '../../../../emulator/web/dashboard/recorder.ts';
import { dashboardRoutes } from '../../../../emulator/web/dashboard/routes.ts';
import { v2 } from '../../../../stack/bgapi/v2/dialect.ts';
import { scratchFolder, serve } from '../../../support/cli.ts';
import { simulate } from '../../../support/world.ts';

const ADVERTISE = { handle: 0, discover: 2, connect: 2 };
const FRAME_MS = 100;

/** A browser that takes a frame only when `next` is called. */
function watch(world, interest = {}) {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const frames = [];
  let take;
  const browser = new Writable({
    highWaterMark: 1,
    write(chunk, _encoding, done) {
      frames.push(JSON.parse(String(chunk).slice('data: '.length)));
      take = done;
    },
  });
  new Feed({ world, devices: [], peers: [] }, new Recorder(world), interest).stream(browser);
  return {
    frames,
    browser,
    next() {
      const count = frames.length;
      take?.();
      take = undefined;
      vi.advanceTimersByTime(FRAME_MS);
      return frames[count];
    },
  };
}

test('a crowd is sent once, and then only what changes', () => {
  const world = simulate({ peers: [{ name: 'tag', kind: 'beacon', count: 1000 }] });
  world.advance(1000);
  const { frames, next } = watch(world);
  expect(frames[0].nodes).toHaveLength(1001);
  expect(next()).toBeUndefined();
  world.input('tag-5', { kind: 'input', input: 'move', position: [9, 9] });
  expect(next()).toEqual({ nodes: [expect.objectContaining({ name: 'tag-5', position: [9, 9] })] });
});

test('nothing queues up for a browser that does not read, and it is told what it missed', async () => {
  const world = simulate();
  const { browser, next } = watch(world);
  const firstFrameBytes = browser.writableLength;
  for (let calls = 0; calls < 1000; calls++) {
    await world.host().call('system_hello');
    vi.advanceTimersByTime(FRAME_MS);
  }
  expect(browser.writableLength).toBe(firstFrameBytes);
  const { rows } = next();
  expect(rows).toHaveLength(401);
  expect(rows[0]).toMatchObject({ title: 'Gap', detail: expect.stringMatching(/^160\d rows/) });
});

test('unheard advertising is one row, and is simulated only as far as the browser keeps up', async () => {
  const world = simulate();
  await world.host().call('le_gap_start_advertising', ADVERTISE);
  const { next } = watch(world);
  world.advance(3600_000);
  const [{ id, title, count }, ...others] = next().rows;
  expect([title, others]).toEqual(['ADV_IND', []]);
  expect(count).toBeLessThan(1010);
  world.advance(1000);
  expect(next().rows).toMatchObject([{ id, count: expect.toSatisfy((now) => now > count) }]);
});

test('scan reports make a row for each advertiser, but a crowd only a few', async () => {
  const world = simulate({ peers: [{ name: 'tag', kind: 'beacon', count: 100 }] });
  await world.host().call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
  const { next } = watch(world);
  world.advance(2000);
  const { rows } = next();
  expect(rows).toHaveLength(17);
  expect(rows.reduce((sum, { count }) => sum + count, 0)).toBe(
    world.host().take('le_gap_scan_response').length,
  );
});

test('nothing listens to the world before a page is open, or for long after', async () => {
  const world = simulate();
  const { radio } = world.device();
  const { browser } = watch(world);
  expect(world.air.isFollowed(radio)).toBe(true);
  await new Promise((closed) => browser.destroy().on('close', closed));
  vi.advanceTimersByTime(3000);
  expect([world.air.isFollowed(radio), vi.getTimerCount()]).toEqual([false, 0]);

  const listen = [vi.spyOn(world.observations, 'subscribe'), vi.spyOn(world.air, 'monitor')];
  dashboardRoutes({ world });
  for (const spy of listen) expect(spy).not.toHaveBeenCalled();
});

test('watching does not change a trace', async () => {
  const steps = [
    { do: 'connect', name: 'heart' },
    { do: 'pair' },
    { do: 'subscribe', characteristic: '2a37' },
  ];
  const peers = [
    { name: 'heart', kind: 'heart-rate', position: [250, 0] },
    { name: 'tag', kind: 'beacon', count: 20 },
    { name: 'phone', kind: 'phone', steps: [{ do: 'wait', for: '1s' }, ...steps], position: [0, 0] },
  ];
  async function traceWith(watched) {
    const trace = join(scratchFolder(), 'trace.jsonl');
    const world = await createWorld({ control: 0, peers }, { trace });
    const readers = [];
    await world.host().call('le_gap_start_advertising', ADVERTISE);
    for (let strides = 0; strides < 10; strides++) {
      for (const node of watched) readers.push(await fetch(`${world.control}/dashboard/feed?node=${node}`));
      world.advance(470);
    }
    await world.host().call('system_get_counters', { reset: 0 });
    await Promise.all(readers.map(({ body }) => body.cancel()));
    await world.close();
    return readFileSync(trace, 'utf8');
  }
  const unwatched = await traceWith([]);
  expect(unwatched).toContain('sm_bonded');
  expect(await traceWith(['dut', 'heart', 'tag-3', 'phone'])).toBe(unwatched);
});

test('a frame can be made at any moment of a link, a reset or a power cut', () => {
  const steps = [{ do: 'connect', name: 'heart' }, { do: 'pair' }, { do: 'discover' }, { do: 'leave' }];
  const world = simulate({
    peers: [
      { name: 'heart', kind: 'heart-rate' },
      { name: 'phone', kind: 'phone', steps, repeat: true },
    ],
    faults: [
      { do: 'reset', device: 'phone', event: 'le_connection_opened', nth: 2 },
      { do: 'disconnect', device: 'phone', event: 'le_connection_opened', nth: 3 },
      { do: 'power-off', device: 'phone', event: 'le_connection_opened', nth: 4, for: '100ms' },
    ],
  });
  const { frames, next } = watch(world, { node: 'phone' });
  while (world.clock.nowUs < 8e6) {
    world.advance(7);
    next();
  }
  const states = new Set(frames.flatMap(({ inspection }) => inspection?.chip.state ?? []));
  expect([...states]).toEqual(['application', 'booting', 'off']);
});

test('keys are never sent to the page', async () => {
  const world = simulate({
    peers: [
      { name: 'heart', kind: 'heart-rate' },
      { name: 'phone', kind: 'phone', steps: [{ do: 'connect', name: 'heart' }, { do: 'pair' }] },
    ],
  });
  const { next } = watch(world, { node: 'phone' });
  world.advance(3000);
  const { rows, inspection } = next();
  const words = rows.map(({ title, detail }) => `${title} ${detail}`.trim());
  expect(words).toContain('SMP Pairing Request io=keyboarddisplay bonding secureConnections');
  expect(words).toContain('SMP Identity Information');
  const withheld = inspection.chip.store.entries.filter(({ value }) => value === undefined);
  expect(withheld.map(({ label }) => label).sort()).toEqual([
    expect.stringMatching(/^bonding/),
    'device_irk',
  ]);
});

const onLink = (...bytes) => ({ kind: 'central', clearPdu: Buffer.from(bytes) });
const onChannel = (channel, body) => onLink(2, body.length + 4, body.length, 0, channel, 0, ...body);

test.each([
  ['11 06 0100 0800 0118 0900 ffff 0d18', 'ATT_READ_BY_GROUP_TYPE_RSP', '1–8:1801 9–65535:180d'],
  ['05 01 0400 0229 05', 'ATT_FIND_INFORMATION_RSP', '4:2902 05'],
  ['09 03 0b00 41', 'ATT_READ_BY_TYPE_RSP', '11:41'],
  ['06 0100 ffff 0028 0d18', 'ATT_FIND_BY_TYPE_VALUE_REQ', 'start=1 end=65535 type=2800 value=0d18'],
  ['01 0a 0b00 02', 'ATT_ERROR_RSP', 'handle=11 read_not_permitted (0x0402)'],
])('the ATT PDU %s is put into words', (hex, title, detail) => {
  const packet = onChannel(4, Buffer.from(hex.replaceAll(' ', ''), 'hex'));
  expect(describePacket(v2.results, packet)).toMatchObject({ layer: 'att', title, detail });
});

test.each([
  ['2a1c', '00d70000ff', '21.5 °C'],
  ['2a1c', '0162000000', '98 °F'],
  ['2a37', '012c01', '300 bpm'],
  ['2a19', '57', '87%'],
  ['2a00', '68c3a9', '"hé"'],
  ['2a00', '68e280ae', undefined],
])('the value of %s, %s, reads as %s', (uuid, hex, meaning) => {
  expect(valueView(uuid, Buffer.from(hex, 'hex'))).toEqual({ hex, meaning });
});

test('any bytes from the air can be put into words', () => {
  const bytes = fc.array(fc.oneof(fc.nat(32), fc.nat(255)), { maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(bytes, fc.nat(255), fc.nat(39), (body, header, channel) => {
      const pdu = Buffer.from([header, body.length, ...body]);
      const packets = [
        { kind: 'advertising', pdu, clearPdu: pdu, channel },
        onLink(...pdu),
        ...[4, 5, 6].map((id) => onChannel(id, body)),
      ];
      for (const packet of packets) expect(describePacket(v2.results, packet).title).not.toBe('');
      for (const uuid of ['2a19', '2a1c', '2a37', '2a00'])
        expect(valueView(uuid, Buffer.from(body)).hex).toHaveLength(2 * body.length);
    }),
    { numRuns: 2000 },
  );
});

test('the built command serves the page, under a policy that allows no other server', async () => {
  const { ready } = await serve('--control', '0', '--no-tcp', '--no-pty');
  const page = await fetch(ready.control);
  expect(page.headers.get('content-security-policy')).toMatch("default-src 'none'");
  const files = (await page.text()).match(/\/dashboard\/[\w.]+/g);
  expect(await Promise.all(files.map(async (file) => (await fetch(ready.control + file)).status))).toEqual([
    200, 200, 200,
  ]);
});
