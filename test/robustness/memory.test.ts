import { constants, openSync } from 'node:fs';
import { connect as connectTcp } from 'node:net';
import { setImmediate as turn } from 'node:timers/promises';
import { ReadStream } from 'node:tty';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openSession } from '../../emulator/web/open-session.ts';
import { World } from '../../emulator/world/world.ts';
import { Random } from '../../radio/base/random.ts';
import { v2 } from '../../stack/bgapi/v2/dialect.ts';
import { until } from '../emulator/io/ports/support.ts';
import { bytes, counting, le16 } from '../support/bytes.ts';
import { DATABASE, H, linked } from '../support/gatt.ts';
import { bond, close, encrypt } from '../support/pairing.ts';
import { connect, devices, simulate } from '../support/world.ts';
import { FACTOR } from './effort.ts';
import { RandomHost, runHosts } from './random-host.ts';
import { play, SCENARIOS } from './scenarios.ts';

const MB = 1 << 20;
const DAY_MS = 24 * 3600 * 1000;

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

async function liveBytes() {
  // Weak references hold until the turn is over, and buffers are freed a collection after their owners.
  for (let i = 0; i < 2; i++) await turn().then(() => collect());
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

test('a week of connecting, pairing and notifying leaves memory flat', async () => {
  const { world, hosts } = devices({}, { api: '9.0', gatt: DATABASE });
  const [client, server] = hosts;
  const visitsADay = 12 * FACTOR;
  const morningConnections = [];

  async function visit(number: number) {
    await client.call('le_gap_set_privacy_mode', { privacy: 1, interval: 1 });
    const link = await connect(client, server);
    await (number % 2 === 0 ? bond(link) : encrypt(link));
    const characteristic = H.bonded;
    await client.call('gatt_set_characteristic_notification', {
      connection: link.c,
      characteristic,
      flags: 1,
    });
    await client.waitFor('gatt_procedure_completed');
    for (let i = 0; i < 10; i++) {
      const notification = { connection: link.p, characteristic, value: counting(244) };
      await server.call('gatt_server_send_notification', notification);
      world.advance(DAY_MS / visitsADay / 10);
    }
    expect(client.take('gatt_characteristic_value')).toHaveLength(10);
    if (number < 4)
      morningConnections.push(
        ...world.devices.map(({ chip }) => new WeakRef(chip.firmware.connections.all[0])),
      );
    await close(link);
    for (const [index, host] of hosts.entries()) {
      if (number % 2 === 1) await host.call('sm_delete_bondings');
      for (const name of world.devices[index].dialect.messages.namesOf('event')) host.take(name);
    }
  }

  const evenings = [];
  for (let day = 0; day < 7; day++) {
    for (let number = 0; number < visitsADay; number++) await visit(number);
    if (day === 3 || day === 6) evenings.push(await liveBytes());
  }
  // The first days also pay for compiling the code.
  expect(evenings[1] - evenings[0]).toBeLessThan(MB);
  expect(morningConnections.slice(0, -8).filter((connection) => connection.deref())).toEqual([]);
  expect(world.clock.pendingTimers).toBe(0);
});

test('a host that never reads costs no more memory once its backlog is full', async () => {
  const { world, client, server, c } = await linked();
  server.close();
  world.device('d1').line.attach({ write: () => false, hold: () => undefined });
  async function write(count: number) {
    const params = { connection: c, characteristic: H.long, value: counting(244) };
    for (let i = 0; i < count; i++) {
      await client.call('gatt_write_characteristic_value_without_response', params);
      if (i % 10 === 9) world.advance(100);
    }
    return liveBytes();
  }
  const full = await write(5000);
  expect((await write(5000 * FACTOR)) - full).toBeLessThan(MB / 2);
});

describe('a host that repeats a command, with no time to work it off,', () => {
  /** By the scenario that prepares for them: the commands that must run into a limit, and those that replace what waits. */
  const FLOODS = {
    'database edits': { limited: ['gattdb_add_uuid16_characteristic', 'gattdb_add_service'] },
    'L2CAP channels': { limited: ['l2cap_channel_send_credit', 'l2cap_open_le_channel'] },
    'directed advertising': {
      limited: [
        'accept_list_add_device_by_address',
        'resolving_list_add_device_by_address',
        'user_manage_event_filter',
      ],
    },
    'a train with responses': {
      limited: ['pawr_advertiser_set_subevent_data'],
      replacing: ['pawr_sync_set_response_data', 'pawr_advertiser_start'],
    },
    'a transfer by the advertiser': { limited: ['advertiser_past_transfer'] },
    'link procedures': {
      limited: ['connection_set_parameters', 'sm_increase_security'],
      replacing: ['connection_set_data_length', 'connection_set_tx_power', 'connection_request_subrate'],
    },
  };
  const FULL = /no_more_resource|full|memory_capacity|controller_busy/;
  const REPEATS = 300 * Math.min(FACTOR, 20);
  /** Beside the buffers, for the stack's own packets. */
  const RESERVE_BYTES = 512;

  /** What would otherwise be refused as there already. */
  function newEntry(name: string, number: number) {
    if (name.endsWith('event_filter')) return { data: bytes(`00 a000 ${le16(0x7f00 + number)}`) };
    return { address: `00:00:00:01:${le16(number).match(/../g).join(':')}` };
  }

  /** Gives the way to flood from both ends. It adds the commands that find no room to `full`. */
  function prepared(title: string, names: string[], full: Set<string>) {
    const world = simulate({
      devices: ['a', 'b', 'c'].map((name) => ({ name, api: '11.0', gatt: DATABASE })),
    });
    const random = new Random(title);
    const hosts = world.devices.map((device) => new RandomHost(world, device, random));
    const [a, b, c] = hosts;
    for (const ms of play(SCENARIOS[title].steps, { a, b, c })) runHosts(world, hosts, ms);
    world.observations.subscribe(({ kind, name, params }) => {
      if (kind === 'response' && FULL.test(a.device.dialect.results.nameOf(params.result))) full.add(name);
    });

    function flood(name: string, host: RandomHost, partner: RandomHost) {
      for (let i = 0; i < REPEATS; i++) host.send(name, newEntry(name, i), { partner, variety: 0.05 });
      host.answer();
      const { firmware, hardware } = host.device.chip;
      expect(firmware.connections.queuedBytes, name).toBeLessThan(
        hardware.limits.bufferBytes + RESERVE_BYTES,
      );
      for (const { link } of host.connections)
        expect(link.control.outbox.queuedControls, name).toBeLessThan(16);
      expect(world.clock.pendingTimers, name).toBeLessThan(100);
    }
    return () => {
      for (const name of names) {
        flood(name, a, b);
        flood(name, b, a);
      }
    };
  }

  test('fills each table and queue only so far, in flat memory', async () => {
    const full = new Set<string>();
    const floods = Object.entries(FLOODS).map(([title, { limited, replacing = [] }]) =>
      prepared(title, [...limited, ...replacing], full),
    );
    for (const flood of floods) flood();
    const before = await liveBytes();
    for (const flood of floods) flood();
    expect((await liveBytes()) - before).toBeLessThan(MB);
    const limited = Object.values(FLOODS).flatMap((flood) => flood.limited);
    expect(limited.filter((name) => !full.has(name))).toEqual([]);
  });
});

// The number is of the batches whose answers come to far more than the system buffers.
describe.each([
  ['TCP', 16, ({ tcp }) => connectTcp(tcp, '127.0.0.1')],
  ['a pty', 4, ({ pty }) => new ReadStream(openSync(pty, constants.O_RDWR | constants.O_NOCTTY))],
])('on %s, a host that floods', (_port, overflowingBatches, open) => {
  const ANSWER_BYTES = 4 + 3 + 250;
  const BATCH = 5000;
  const read = v2.messages.encode({
    kind: 'command',
    name: 'gatt_server_read_attribute_value',
    params: { attribute: H.long, offset: 0 },
  });
  const batch = Buffer.concat(Array(BATCH).fill(read));

  async function served() {
    const world = new World({
      clock: 'manual',
      devices: [{ name: 'dut', gatt: DATABASE, tcp: 0, pty: true }],
    });
    const session = await openSession(world);
    await world
      .host()
      .call('gatt_server_write_attribute_value', { attribute: H.long, offset: 0, value: counting(250) });
    world.host().close();
    const stream = open(session.devices[0]);
    onTestFinished(async () => {
      stream.destroy();
      await session.close();
    });
    const host = {
      line: world.device().line,
      stream,
      answers: 0,
      read: () => stream.on('data', (bytes) => (host.answers += bytes.length / ANSWER_BYTES)),
    };
    return host;
  }

  test('gets every answer, in flat memory', async () => {
    const host = await served();
    host.read();
    let sent = 0;
    async function flood(batches: number) {
      for (let i = 0; i < batches; i++) host.stream.write(batch);
      sent += batches * BATCH;
      await until(() => Math.round(host.answers) === sent);
      return liveBytes();
    }
    const warm = await flood(1);
    for (let round = 0; round < FACTOR; round++) expect((await flood(3)) - warm).toBeLessThan(MB);
  });

  test('and never reads is held back, and loses nothing', async () => {
    const host = await served();
    const before = await liveBytes();
    for (let i = 0; i < overflowingBatches; i++) host.stream.write(batch);
    await until(() => host.line.blocked);
    for (let i = 0; i < 100; i++) await turn();
    expect((await liveBytes()) - before).toBeLessThan((overflowingBatches * BATCH * ANSWER_BYTES) / 4);
    host.read();
    await until(() => Math.round(host.answers) === overflowingBatches * BATCH);
  });
});
