/** Our ATT and SMP against code that knows nothing of this project. */
import { fork } from 'node:child_process';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  ADAPTER,
  advertise,
  airWithAdapter,
  dial,
  discover,
  FAR,
  Handle,
  librariesMissing,
  Log,
  procedure,
  read,
  SERVICE,
  Uuid,
} from '../../support/adapter.ts';
import { counting } from '../../support/bytes.ts';

function run(program: string, env: object, args: string[] = []) {
  const child = fork(new URL(program, import.meta.url), args, {
    env: { ...process.env, ...env },
    execArgv: [],
    serialization: 'advanced',
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const messages = new Log<{ action?: string; result?: unknown; uuid?: string; value?: Buffer }>();
  child.on('message', (message) => messages.add(message));
  const done = async (action: string) => (await messages.next((each) => each.action === action)).result;
  const ask = (action: string, ...rest: unknown[]) => child.send([action, ...rest]) && done(action);
  return { messages, done, ask };
}

describe.skipIf(librariesMissing)('plain noble, as the central of a Gecko', () => {
  async function connected(max_mtu = 247) {
    const { far: gecko, env } = await airWithAdapter();
    await gecko.call('gatt_set_max_mtu', { max_mtu });
    await gecko.call('sm_set_bondable_mode', { bondable: 1 });
    await advertise(gecko);
    const noble = run('plain-noble.js', env);
    await noble.done('connect');
    return { gecko, noble };
  }

  test('finds it, discovers its database and leaves', async () => {
    const { gecko, noble } = await connected();
    expect(await noble.ask('describe')).toMatchObject({
      address: FAR,
      name: 'Gecko',
      mtu: 247,
      rssi: expect.toSatisfy((rssi) => rssi < -20 && rssi > -80),
      services: ['1800', SERVICE],
      properties: { [Uuid.text]: ['read', 'writeWithoutResponse', 'write'], [Uuid.indicated]: ['indicate'] },
    });
    expect(await noble.ask('descriptors', Uuid.text)).toEqual([
      ['2901', 'A text'],
      ['2904', expect.any(String)],
    ]);
    await noble.ask('disconnect');
    expect(await gecko.waitFor('le_connection_closed')).toMatchObject({ reason: 0x0213 });
  });

  test.each([23, 247])('writes and reads a long value at an MTU of %d', async (mtu) => {
    const { gecko, noble } = await connected(mtu);
    await noble.ask('write', Uuid.text, counting(250));
    await gecko.waitFor('gatt_server_attribute_value', { attribute: Handle.text });
    const { value } = await gecko.call('gatt_server_read_attribute_value', {
      attribute: Handle.text,
      offset: 0,
    });
    expect(value).toEqual(counting(250));
    expect(await noble.ask('read', Uuid.text)).toEqual(counting(250));
  });

  test('gets notifications, and confirms indications', async () => {
    const { gecko, noble } = await connected();
    for (const [name, value] of [
      ['notified', counting(200)],
      ['indicated', Buffer.of(7)],
    ] as const) {
      await noble.ask('subscribe', Uuid[name]);
      await gecko.call('gatt_server_send_characteristic_notification', {
        connection: 1,
        characteristic: Handle[name],
        value,
      });
      expect(await noble.messages.next()).toEqual({ uuid: Uuid[name], value });
    }
    await gecko.waitFor('gatt_server_characteristic_status', {
      characteristic: Handle.indicated,
      status_flags: 2,
    });
  });

  test('pairs the legacy way to read a value that needs encryption', async () => {
    const { gecko, noble } = await connected();
    expect(String(await noble.ask('read', Uuid.secret))).toBe('secret');
    await gecko.waitFor('le_connection_parameters', { security_mode: 1 });
    expect(await gecko.waitFor('sm_bonded')).toEqual({ connection: 1, bonding: 0 });
  });
});

describe.skipIf(librariesMissing)('plain bleno, as the peripheral of a Gecko', () => {
  async function connected(max_mtu = 247) {
    const { far: gecko, env } = await airWithAdapter();
    await gecko.call('gatt_set_max_mtu', { max_mtu });
    const bleno = run('plain-bleno.js', env, [SERVICE, Uuid.text, Uuid.notified, Uuid.indicated]);
    await dial(gecko, ADAPTER);
    return { gecko, bleno, handles: await discover(gecko) };
  }

  test('is discovered and read, passes its error code on, and sees the Gecko leave', async () => {
    const { gecko, bleno, handles } = await connected();
    expect(String(await read(gecko, handles.text))).toBe('from bleno');
    const empty = { characteristic: handles.text, value: Buffer.alloc(0) };
    expect(await procedure(gecko, 'gatt_write_characteristic_value', empty)).toBe(0x0480);
    await gecko.call('le_connection_close', { connection: 1 });
    expect(await bleno.done('disconnected')).toBe(FAR);
  });

  test.each([23, 247])('takes and gives a long value at an MTU of %d', async (mtu) => {
    const { gecko, handles } = await connected(mtu);
    const write = { characteristic: handles.text, value: counting(250) };
    expect(await procedure(gecko, 'gatt_write_characteristic_value', write)).toBe(0);
    expect(await read(gecko, handles.text)).toEqual(counting(250));
  });

  test('notifies, and has its indication confirmed', async () => {
    const { gecko, bleno, handles } = await connected();
    for (const [name, flags, att_opcode] of [
      ['notified', 1, 0x1b],
      ['indicated', 2, 0x1d],
    ] as const) {
      const characteristic = handles[name];
      expect(await procedure(gecko, 'gatt_set_characteristic_notification', { characteristic, flags })).toBe(
        0,
      );
      expect(
        String((await gecko.waitFor('gatt_characteristic_value', { characteristic, att_opcode })).value),
      ).toBe(name);
    }
    await gecko.call('gatt_send_characteristic_confirmation', { connection: 1 });
    await bleno.done('confirmed');
  });
});
