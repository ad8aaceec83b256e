import { expect, test } from 'vitest';
import { CONNECT, notifications, withPhone } from './support.ts';

test('the voice peer serves a client that goes by the fixed handles of the 2.13 host', () => {
  const { world, take } = withPhone([{ name: 'peer', kind: 'voice' }]);
  const received = notifications(world);
  const settings = { 29: '0c', 31: '08', 33: '00', 35: '00' };
  take(CONNECT, { do: 'subscribe', handle: 26 });
  for (const [handle, hex] of Object.entries(settings)) take({ do: 'write', handle: Number(handle), hex });
  take({ do: 'subscribe', handle: 37 }, { do: 'wait', handle: 26 });
  const unencodedAt8kHz = /^0000960a/;
  expect(received.slice(0, 2)).toEqual(['01', expect.stringMatching(unencodedAt8kHz)]);
});
