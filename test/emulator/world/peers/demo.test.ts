import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DEMO_PEERS } from '../../../../emulator/cli/demo-world.ts';
import { connectHost } from '../../../../emulator/io/tcp-host.ts';
import { start } from '../../../support/cli.ts';
import { observed } from '../../../support/world.ts';
import { watched } from './support.ts';

/** Keeps a port in use for the length of the test, unless something else does already. */
async function occupy(port: number) {
  const server = createServer().listen(port, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening').catch(() => undefined);
}

test('the phones of the demo keep busy without a failure, and leave the nearest peers free', () => {
  const { world, failures } = watched({ devices: [{ name: 'dut', position: [0, 0] }], peers: DEMO_PEERS });
  world.advance(60_000);
  const events = observed(world, 'event');
  world.advance(60_000);
  const connected = events.filter(({ name }) => name === 'le_connection_opened').map(({ node }) => node);
  expect(new Set(connected)).toEqual(new Set(['coach', 'runner', 'gardener', 'greenhouse', 'sprinkler']));
  expect(failures).toEqual([]);
});

test('vgecko demo starts though its usual ports are in use, says where it is, and then keeps quiet', async () => {
  await Promise.all([4900, 4901].map(occupy));
  const { child, output, ended } = start(['demo', '--clock', 'manual']);
  await vi.waitUntil(() => output.stdout.includes('http://'), { timeout: 100_000 });
  const [page] = /http:\/\/\S+/.exec(output.stdout);
  const [, port] = /tcp 127\.0\.0\.1:(\d+)/.exec(output.stdout);
  expect([new URL(page).port, port]).not.toEqual(
    expect.arrayContaining([expect.stringMatching(/^490[01]$/)]),
  );

  const host = await connectHost(Number(port));
  await host.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
  await fetch(new URL('/api/clock/advance', page), { method: 'POST', body: '{"ms": 5000}' });
  await host.waitFor('le_gap_scan_response', ({ data }) => data.includes('thermometer'));
  host.close();

  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});
