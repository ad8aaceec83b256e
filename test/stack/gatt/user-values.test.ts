import { describe, expect, it } from 'vitest';
import { bytes, counting } from '../../support/bytes.ts';
import { H, linked, service, USER_UUID, uuid } from '../../support/gatt.ts';

const READ_REQUEST = 'gatt_server_user_read_request';
const WRITE_REQUEST = 'gatt_server_user_write_request';
const characteristic = H.user;

async function serving() {
  const link = await linked({ mtu: 23 });
  const answer = { connection: link.p, characteristic, att_errorcode: 0 };
  return {
    ...link,
    answerRead: (params = {}) =>
      link.server.attempt('gatt_server_send_user_read_response', {
        ...answer,
        value: bytes('00'),
        ...params,
      }),
    answerWrite: (params = {}) =>
      link.server.attempt('gatt_server_send_user_write_response', { ...answer, ...params }),
  };
}

describe('reading a user value', () => {
  it('asks the host for each piece of 512 bytes', async () => {
    const { start, completed, answerRead, client, server } = await serving();
    const whole = counting(512);
    await start('gatt_read_characteristic_value', { characteristic });
    for (let offset = 0; offset < whole.length;) {
      expect(await server.waitFor(READ_REQUEST)).toMatchObject({
        characteristic,
        offset,
        att_opcode: offset ? 0x0c : 0x0a,
      });
      offset += (await answerRead({ value: whole.subarray(offset, offset + 200) })).sent_len;
    }
    expect(await completed()).toBe(0);
    expect(Buffer.concat(client.take('gatt_characteristic_value').map(({ value }) => value))).toEqual(whole);
  });

  it('works by UUID, with less room in the first piece', async () => {
    const { start, completed, answerRead, client, server } = await serving();
    await start('gatt_read_characteristic_value_by_uuid', {
      service: service(H.main),
      uuid: uuid(USER_UUID),
    });
    await server.waitFor(READ_REQUEST, { att_opcode: 0x08, offset: 0 });
    expect(await answerRead({ value: counting(22) })).toMatchObject({ sent_len: 19 });
    await server.waitFor(READ_REQUEST, { att_opcode: 0x0c, offset: 19 });
    await answerRead({ value: bytes('ff') });
    expect(await completed()).toBe(0);
    expect(client.take('gatt_characteristic_value')).toMatchObject([
      { characteristic, att_opcode: 0x09, value: counting(19) },
      { characteristic, att_opcode: 0x0d, value: bytes('ff') },
    ]);
  });

  it.each([0x08, 0x0c, 0x80, 0xff])(
    "passes on the host's error %i in place of the value",
    async (att_errorcode) => {
      const { start, completed, answerRead, client, server } = await serving();
      await start('gatt_read_characteristic_value', { characteristic });
      await server.waitFor(READ_REQUEST);
      expect(await answerRead({ att_errorcode })).toEqual({ result: 0, sent_len: 0 });
      expect(await completed()).toBe(0x0400 + att_errorcode);
      expect(client.take('gatt_characteristic_value')).toEqual([]);
    },
  );
});

describe('writing a user value', () => {
  it.each([
    [0, 0],
    [0x81, 0x0481],
  ])('completes when the host answers with %i', async (att_errorcode, result) => {
    const { start, completed, answerWrite, client, server, world, p } = await serving();
    await start('gatt_write_characteristic_value', { characteristic, value: bytes('abcd') });
    world.advance(1000);
    expect(server.take(WRITE_REQUEST)).toEqual([
      { connection: p, characteristic, att_opcode: 0x12, offset: 0, value: bytes('abcd') },
    ]);
    expect(client.take('gatt_procedure_completed')).toEqual([]);
    await answerWrite({ att_errorcode });
    expect(await completed()).toBe(result);
  });

  it('takes no answer without a response, and gets through while a request waits', async () => {
    const { start, answerWrite, server } = await serving();
    await start('gatt_read_characteristic_value', { characteristic });
    await start('gatt_write_characteristic_value_without_response', { characteristic, value: bytes('01') });
    await server.waitFor(WRITE_REQUEST, { att_opcode: 0x52 });
    expect(await answerWrite()).toEqual({ result: 0x0181 });
  });

  it('hands over a long value piece by piece at the commit, which needs no answer', async () => {
    const { write, server } = await serving();
    expect(await write(characteristic, counting(30))).toBe(0);
    expect(server.take(WRITE_REQUEST)).toMatchObject([
      { att_opcode: 0x18, offset: 0, value: counting(18) },
      { att_opcode: 0x18, offset: 18, value: counting(30).subarray(18) },
    ]);
    expect(server.take('gatt_server_execute_write_completed')).toMatchObject([{ result: 0 }]);
  });

  it('fails beyond 512 bytes without troubling the host', async () => {
    const { run, server } = await serving();
    await run('gatt_prepare_characteristic_value_write', { characteristic, offset: 512, value: bytes('00') });
    expect(await run('gatt_execute_characteristic_value_write', { flags: 1 })).toBe(0x040d);
    expect(server.take(WRITE_REQUEST)).toEqual([]);
  });
});

describe('a client configuration descriptor of type user', () => {
  const [VALUE, DESCRIPTOR] = [3, 4];
  const descriptors = [{ uuid: '2902', properties: ['read', 'write', 'writeWithoutResponse'], user: true }];
  const characteristics = [{ uuid: 'ff01', properties: ['notify'], length: 1, descriptors }];
  const gatt = { services: [{ uuid: 'ff00', characteristics }] };

  it('is read from the host', async () => {
    const { start, completed, client, server, p } = await linked({ gatt });
    await start('gatt_read_descriptor_value', { descriptor: DESCRIPTOR });
    await server.waitFor(READ_REQUEST, { characteristic: DESCRIPTOR });
    const answer = { connection: p, characteristic: DESCRIPTOR, att_errorcode: 0, value: bytes('0200') };
    await server.call('gatt_server_send_user_read_response', answer);
    expect(await completed()).toBe(0);
    expect(client.take('gatt_descriptor_value')).toMatchObject([{ value: bytes('0200') }]);
  });

  it.each([
    ['subscribes once the host accepts the write', 0, [{ characteristic: VALUE, client_config_flags: 1 }], 0],
    ['does not subscribe if the host turns the write down', 0xfd, [], 0x0181],
  ])('%s', async (_, att_errorcode, statuses, result) => {
    const { start, notify, server, p } = await linked({ gatt });
    await start('gatt_set_characteristic_notification', { characteristic: VALUE, flags: 1 });
    await server.waitFor(WRITE_REQUEST, { characteristic: DESCRIPTOR, value: bytes('0100') });
    expect(await notify(VALUE)).toMatchObject({ result: 0x0181 });
    const answer = { connection: p, characteristic: DESCRIPTOR, att_errorcode };
    await server.call('gatt_server_send_user_write_response', answer);
    expect(await notify(VALUE)).toMatchObject({ result });
    expect(server.take('gatt_server_characteristic_status')).toMatchObject(statuses);
  });

  it('subscribes at once by a write without response', async () => {
    const { start, notify, server } = await linked({ gatt });
    const write = { characteristic: DESCRIPTOR, value: bytes('0100') };
    await start('gatt_write_characteristic_value_without_response', write);
    await server.waitFor(WRITE_REQUEST, write);
    expect(await notify(VALUE)).toMatchObject({ result: 0 });
  });
});

it('refuses an answer that fits no request, and goes on waiting for the right one', async () => {
  const { start, completed, answerRead, answerWrite, server } = await serving();
  expect(await answerRead()).toMatchObject({ result: 0x0181 });
  await start('gatt_read_characteristic_value', { characteristic });
  await server.waitFor(READ_REQUEST);
  expect(await answerWrite()).toMatchObject({ result: 0x0181 });
  expect(await answerRead({ characteristic: H.plain })).toMatchObject({ result: 0x0180 });
  expect(await answerRead({ connection: 7 })).toMatchObject({ result: 0x0101 });
  expect(await answerRead()).toMatchObject({ result: 0 });
  expect(await answerRead()).toMatchObject({ result: 0x0181 });
  expect(await completed()).toBe(0);
});
