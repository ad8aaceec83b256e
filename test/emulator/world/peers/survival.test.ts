import { describe, expect, test } from 'vitest';
import { CONNECT, SERVERS, watched, withPhone } from './support.ts';

const PAIR = { do: 'pair' };
const LEAVE = { do: 'leave' };

const FAULTS = [
  { do: 'disconnect' },
  { do: 'reset' },
  { do: 'power-off', for: '2s' },
  { do: 'loss', rate: 1, for: '2s' },
  { do: 'hang', for: '3s' },
  { do: 'drop', event: 'le_connection_closed' },
  { do: 'exhaust-buffers', for: '3s' },
  { do: 'fail', command: 'le_gap_start_advertising', result: 'hardware', times: 2 },
  { do: 'fail', command: 'le_gap_end_procedure', result: 'hardware', times: 1 },
  { do: 'flash-full' },
  { do: 'flash-error', for: '3s' },
];

describe.each(SERVERS)('a $peer.kind', ({ peer, use }) => {
  test('advertises and serves again after each fault that strikes it or its client', () => {
    const { world, take, attempt, failures } = withPhone([{ ...peer, privacy: true }]);
    take(CONNECT, PAIR, use);
    for (const device of ['peer', 'phone']) {
      for (const fault of FAULTS) {
        const id = world.addFault({ ...fault, device });
        world.advance(1500);
        attempt(LEAVE);
        world.advance(4000);
        take(CONNECT, PAIR, use);
        world.removeFault(id);
      }
    }
    expect(failures).toEqual([]);
  });
});

describe('a peer', () => {
  const strap = { name: 'strap', kind: 'heart-rate', requires: ['bonded'] };
  const use = { do: 'read', characteristic: '2a19' };

  test('boots with no room in its flash', () => {
    const faults = [
      { do: 'flash-error', device: 'strap', for: '1h' },
      { do: 'reset', device: 'strap' },
    ];
    const { take, failures } = withPhone([{ ...strap, privacy: true }], {}, { faults });
    take(CONNECT);
    expect(failures).toEqual([]);
  });

  test.each(['strap', 'phone'])('reboots until the commands that set it up succeed: %s', (device) => {
    const faults = [
      { do: 'fail', device, result: 'hardware', for: '3s' },
      { do: 'reset', device },
    ];
    const { world, take, failures } = withPhone([strap], {}, { faults });
    world.advance(5000);
    take(CONNECT, PAIR, use);
    expect(failures).toEqual([]);
  });

  test('bonds anew with a phone that has forgotten it', () => {
    const { world, take, attempt } = withPhone([strap]);
    take(CONNECT, PAIR, LEAVE);
    world.addFault({ do: 'forget-bonds', device: 'phone' });
    expect(attempt(CONNECT, PAIR, use)).toBeUndefined();
  });

  test("fails a phone's next pairing once it has forgotten the bond, and not the one after", () => {
    const { world, take, attempt } = withPhone([strap]);
    take(CONNECT, PAIR, LEAVE);
    world.addFault({ do: 'forget-bonds', device: 'strap' });
    expect(attempt(CONNECT, PAIR)).toMatch(/pin_or_key_missing/);
    expect(attempt(PAIR, use)).toBeUndefined();
  });

  test('bonds anew after a flash error has left it with an older key than the phone has', () => {
    const { world, take, attempt } = withPhone([strap]);
    take(CONNECT, PAIR, LEAVE);
    world.addFault({ do: 'forget-bonds', device: 'phone' });
    take(CONNECT);
    world.addFault({ do: 'flash-error', device: 'strap', for: '2s' });
    attempt(PAIR, LEAVE);
    world.advance(5000);
    expect(attempt(CONNECT, PAIR)).toMatch(/mic_failure/);
    world.advance(5000);
    expect(attempt(CONNECT, PAIR, use)).toBeUndefined();
  });

  test('never runs out of bonds', () => {
    const phones = Array.from({ length: 15 }, (_, i) => ({
      name: `phone${i}`,
      kind: 'phone',
      steps: [{ do: 'wait', for: `${3 * i}s` }, CONNECT, PAIR, use, LEAVE],
    }));
    const { world, failures } = watched({ peers: [strap, ...phones] });
    world.advance(60_000);
    expect([failures, world.node('phone14').unfinished]).toEqual([[], undefined]);
  });

  test('advertises again after a connection that was never established', () => {
    const { world, attempt } = withPhone(
      [strap],
      {},
      { faults: [{ do: 'fail-to-establish', device: 'strap' }] },
    );
    expect(attempt(CONNECT, PAIR)).toMatch(/connection_failed_to_be_established/);
    world.advance(1000);
    expect(attempt(CONNECT, PAIR, use)).toBeUndefined();
  });
});
