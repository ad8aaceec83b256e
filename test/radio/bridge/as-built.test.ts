/** The bundles start the child process from dist/, where the tests beside this one start it from source. */
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { describe, expect, test } from 'vitest';
import {
  ADAPTER,
  advertise,
  airWithAdapter,
  dial,
  FAR,
  librariesMissing,
  procedure,
  uuidBytes,
} from '../../support/adapter.ts';
import { start } from '../../support/cli.ts';

const SERVE = ['--radio', 'bridge', '--json', '--no-pty', '--tcp', '0'];

test('the command ends with code 2 and one line if the bridge cannot start', async () => {
  const { env } = await airWithAdapter();
  const { ended } = start(SERVE, { env: { ...process.env, ...env, TEST_HCI_FAULT: 'missing' } });
  expect(await ended).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/^.*the bridge cannot start: .*\n$/),
  });
});

describe.skipIf(librariesMissing)('with an adapter', () => {
  test("the command's device takes its address, and stops cleanly", async () => {
    const { env } = await airWithAdapter();
    const { child, ended } = start(SERVE, { env: { ...process.env, ...env } });
    const [ready] = await once(createInterface({ input: child.stdout }), 'line');
    expect(JSON.parse(ready).devices[0].address).toBe(ADAPTER);
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ code: 0, stderr: expect.not.stringContaining('down') });
  });

  test.each(['hci', 'api'])('bridge-check passes on the %s path', async (VGECKO_BRIDGE) => {
    const { far: phone, env } = await airWithAdapter();
    const { ended } = start(['bridge-check', 'Gecko'], { env: { ...process.env, ...env, VGECKO_BRIDGE } });
    await advertise(phone);
    await phone.waitFor('le_connection_opened');
    await phone.waitFor('le_connection_closed');
    await dial(phone, ADAPTER);
    await procedure(phone, 'gatt_discover_characteristics_by_uuid', {
      service: 0x0001_ffff,
      uuid: uuidBytes('aa01'),
    });
    const [{ characteristic }] = phone.take('gatt_characteristic');
    await phone.call('gatt_write_characteristic_value', {
      connection: 1,
      characteristic,
      value: Buffer.of(0x2a),
    });
    const { code, stdout } = await ended;
    expect(stdout).toMatch(
      new RegExp(`1. scan: heard ${FAR}.*3. discover: found 2 services.*6. serve: received 2a`, 's'),
    );
    expect(code).toBe(0);
  });
});

describe('bridge-check stops with code 1', () => {
  const check = (port: number, ...flags: string[]) =>
    start(['bridge-check', FAR, '--radio', `hci:tcp:127.0.0.1:${port}`, ...flags]).ended;

  test('when the peer is not there', async () => {
    const { port } = await airWithAdapter();
    expect(await check(port.port, '--timeout', '0.1')).toMatchObject({
      code: 1,
      stdout: `1. scan: FAILED: no device with the name or address "${FAR}" was heard within 0.1 s\n`,
    });
  });

  test('at a discovery that finds nothing', async () => {
    const { far, port } = await airWithAdapter({ services: [] });
    await advertise(far);
    expect(await check(port.port)).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/3. discover: FAILED: no service was found.*\n$/),
    });
  });

  test('as soon as it loses its link, and says that the controller has gone', async () => {
    const { far, port } = await airWithAdapter();
    const ended = check(port.port);
    await advertise(far);
    await far.waitFor('le_connection_closed');
    far.take('gatt_mtu_exchanged');
    await dial(far, ADAPTER);
    await far.waitFor('gatt_mtu_exchanged');
    port.unplug();
    expect(await ended).toEqual({
      code: 1,
      stdout: expect.stringMatching(/6. serve: FAILED: the link was lost with 0x0203\n$/),
      stderr: expect.stringContaining('is down: the controller closed the connection'),
    });
  });
});
