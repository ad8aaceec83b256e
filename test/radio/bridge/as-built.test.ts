/** The bundles start the child process from dist/, where the tests beside this one start it from source. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  ADAPTER,
  advertise,
  airWithAdapter,
  dial,
  FAR,
  librariesMissing,
  Log,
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

  test.each(['hci', 'api'])(
    'the five-minute check of the docs passes on the %s path',
    async (VGECKO_BRIDGE) => {
      const { far: phone, env } = await airWithAdapter();
      const [, script] = /<<'EOF'\n(.*)\nEOF/s.exec(readFileSync('docs/bridge.md', 'utf8'));
      const check = spawn(process.execPath, ['--input-type=module'], {
        env: { ...process.env, ...env, VGECKO_BRIDGE, PEER: 'Gecko' },
        stdio: ['pipe', 'pipe', 'inherit'],
      });
      onTestFinished(() => void check.kill('SIGKILL'));
      const ended = once(check, 'close');
      const lines = new Log<string>();
      createInterface({ input: check.stdout }).on('line', (line) => lines.add(line));
      check.stdin.end(script);

      await advertise(phone);
      expect([await lines.next(), await lines.next()]).toEqual([`1. heard ${FAR}`, '2. found 2 services']);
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
      await lines.next((line) => line === '4. received 2a');
      expect(await ended).toEqual([0, null]);
    },
  );
});
