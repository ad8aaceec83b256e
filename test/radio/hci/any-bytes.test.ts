import fc from 'fast-check';
import { expect, test } from 'vitest';
import { commands } from '../../../radio/hci/commands.ts';
import { le16 } from '../../support/bytes.ts';
import { CONTROLLER, linkedPorts, wire } from './host.ts';

const toHex = (bytes: ArrayLike<number>) => Buffer.from(bytes as Uint8Array).toString('hex');
/** Small numbers get past the range checks, to where the state is. */
const likelyByte = fc.oneof(
  { arbitrary: fc.constantFrom(0, 0, 1, 1, 2, 6, 7, 0x13, 0x20), weight: 8 },
  fc.nat(255),
);

const command = fc
  .constantFrom(...Object.values(commands).filter(({ opcode }) => opcode !== commands.Reset.opcode))
  .chain(({ opcode, takes }) =>
    fc
      .tuple(fc.array(likelyByte, { minLength: takes, maxLength: takes }), fc.boolean())
      .map(([bytes, onLink]) => {
        const parameters = onLink && takes >= 2 ? [1, 0, ...bytes.slice(2)] : bytes;
        return `01${le16(opcode)}${toHex([takes, ...parameters])}`;
      }),
  );
const data = fc
  .tuple(fc.constantFrom(0x0001, 0x1001, 0x2001, 0xf001, 0x0002), fc.array(likelyByte, { maxLength: 300 }))
  .map(([header, bytes]) => `02${le16(header)}${le16(bytes.length)}${toHex(bytes)}`);
const junk = fc.uint8Array({ minLength: 1 }).map(toHex);

function survives(input: fc.Arbitrary<string>) {
  const step = fc.tuple(fc.boolean(), input, fc.constantFrom(0, 0, 10, 200));
  const property = fc.property(fc.array(step, { minLength: 30, maxLength: 80 }), (steps) => {
    const { world, central, peripheral } = linkedPorts();
    for (const [toCentral, bytes, ms] of steps) {
      (toCentral ? central : peripheral).line.send(bytes);
      world.advance(ms);
    }
    for (const { line } of [central, peripheral]) {
      // Enough to finish any packet and fall out of step, then a reset.
      line.send(`${'ff'.repeat(65_540)} 01030c00`);
      line.take();
    }
    expect(peripheral.command(0x1009)).toBe(wire(CONTROLLER));
    world.advance(1000);
    expect(world.clock.pendingTimers).toBe(0);
  });
  fc.assert(property, { seed: 7, numRuns: 100 });
}

test('no run of commands and data breaks two linked controllers, and a reset leaves nothing running', () => {
  survives(fc.oneof({ arbitrary: command, weight: 4 }, data));
});

test('nor does junk among them', () => {
  survives(fc.oneof({ arbitrary: command, weight: 8 }, data, junk));
});
