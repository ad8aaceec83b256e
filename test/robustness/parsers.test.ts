/** The parsers of the air are fuzzed in random-use.test.ts, and each of them and HCI's beside its own tests. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { readWorldFile } from '../../emulator/config/file.ts';
import { replayTrace } from '../../emulator/io/trace/replay.ts';
import { InputError } from '../../gatt-db/input/input-error.ts';
import { decodeContents } from '../../ps-store/format.ts';
import { MemoryFlash } from '../../ps-store/store.ts';
import { pack, uint32 } from '../../radio/base/bytes.ts';
import type { Random } from '../../radio/base/random.ts';
import { declaredLength, HEADER_BYTES } from '../../stack/bgapi/frame.ts';
import { blankParams } from '../../stack/bgapi/params.ts';
import { v2 } from '../../stack/bgapi/v2/dialect.ts';
import { commands } from '../../stack/bgapi/v2/messages/commands.ts';
import { image, pieces } from '../stack/dfu/image.ts';
import { scratchFile } from '../support/cli.ts';
import { DATABASE } from '../support/gatt.ts';
import { raisedModes } from '../support/pairing.ts';
import { connect, rawHost } from '../support/world.ts';
import { forSeeds, pick } from './effort.ts';
import { mutated, mutatedText, mutatedTree } from './mutations.ts';
import { worldOf } from './world-of.ts';

const DFU_CLASS = 0x00;

/** Junk, a command, a damaged one, or a true header with any payload. */
function anyBytes(random: Random) {
  const name = pick(random, Object.keys(commands));
  const frame = v2.messages.encode({ kind: 'command', name, params: blankParams(commands[name].params) });
  const length = pick(random, [frame[1], random.below(20), random.below(400)]);
  return pick(random, [
    random.bytes(1 + random.below(40)),
    frame,
    mutated(random, frame),
    ...Array(3).fill(pack(0x20 | (length >> 8), length & 0xff, frame.subarray(2, 4), random.bytes(length))),
  ]);
}

/** Fails unless the bytes are whole frames. */
function classesOf(hex: string) {
  const classes = [];
  for (let rest = Buffer.from(hex, 'hex'); rest.length > 0;) {
    const length = HEADER_BYTES + declaredLength(rest);
    expect([rest[0] & 0x7e, length <= rest.length]).toEqual([0x20, true]);
    classes.push(rest[2]);
    rest = rest.subarray(length);
  }
  return classes;
}

describe('any bytes on the UART', () => {
  test.each([
    ['application', 'gets back in step', () => true, '200001 00', '20020100 0000'],
    ['bootloader', 'says nothing but dfu', (group) => group === DFU_CLASS, '200000 03', '20020003 030b'],
    ['ota', 'says nothing', () => false, '200001 00', ''],
  ])('leave whole frames in %s mode, which %s', async (mode, _what, maySay, question, answer) => {
    await forSeeds(10, (random, seed) => {
      const world = worldOf({ seed });
      const { chip } = world.device();
      const host = rawHost(world);
      const enterMode = () => {
        if (chip.state !== mode) world.pacer.enter(() => chip.reset(mode, 0));
        host.take();
      };
      for (let step = 0; step < 200; step++) {
        enterMode();
        const bytes = anyBytes(random);
        for (const piece of pieces(bytes, 1 + random.below(2 * bytes.length)))
          host.send(piece.toString('hex'));
        expect(classesOf(host.take()).filter((group) => !maySay(group))).toEqual([]);
        world.advance(pick(random, [0, 100, 800, 800]));
        classesOf(host.take());
      }
      world.advance(1000);
      enterMode();
      host.send(question);
      expect(host.take()).toBe(answer.replace(' ', ''));
      world.stop();
    });
  });
});

test('a damaged image never becomes the application', async () => {
  await forSeeds(50, async (random) => {
    const world = worldOf({});
    const host = world.host();
    const whole = image();
    // Most of the image is its program, and what there is to parse comes first.
    const cut = pick(random, [70, whole.length]);
    const file = pack(mutated(random, whole.subarray(0, cut)), whole.subarray(cut));
    await host.call('dfu_reset', { dfu: 1 });
    await host.waitFor('dfu_boot');
    for (const data of pieces(file, 1 + random.below(255))) await host.attempt('dfu_flash_upload', { data });
    const { result } = await host.attempt('dfu_flash_upload_finish');
    expect(result).toBe(file.subarray(0, whole.length).equals(whole) ? 0 : 0x0b03);
    world.stop();
  });
});

test('a state file with a good checksum and anything inside is refused in words, or boots and serves', async () => {
  const body = readFileSync('fixtures/formats/state-v1-bonded.ps').subarray(0, -4);
  let booted = 0;
  await forSeeds(60, async (random) => {
    const damaged = mutated(random, body);
    const contents = decodeContents(pack(damaged, uint32(crc32(damaged))));
    if (typeof contents === 'string') return expect(contents).toMatch(/^it (is|has) /);
    const devices = ['a', 'b'].map((name) => ({ name, gatt: DATABASE }));
    const world = worldOf(
      { devices },
      new Map(devices.map(({ name }) => [name, { flash: new MemoryFlash(contents) }])),
    );
    if (contents.application.intact) {
      const [central, peripheral] = [world.host('a'), world.host('b')];
      const link = await connect(central, peripheral);
      await central.call('sm_list_all_bondings');
      await central.call('sm_set_bondable_mode', { bondable: 1 });
      await peripheral.call('sm_set_bondable_mode', { bondable: 1 });
      await central.call('sm_increase_security', { connection: link.c });
      world.advance(2000);
      const outcomes = ['sm_bonded', 'sm_bonding_failed', 'le_connection_closed'].flatMap((name) =>
        central.take(name),
      );
      expect(outcomes.length + raisedModes(central).length).toBeGreaterThan(0);
      booted++;
    }
    world.stop();
  });
  expect(booted).toBeGreaterThan(20);
});

/** Gives whether the input was accepted. Anything but a refusal that names the file is thrown on. */
function accepts(file: string, read: () => unknown) {
  try {
    read();
    return true;
  } catch (error) {
    if (error instanceof InputError && error.message.startsWith(file)) return false;
    throw error;
  }
}

test('a damaged world file is refused with its name, or runs', async () => {
  const recipes = readdirSync('fixtures/recipes', { recursive: true })
    .filter((name) => name.endsWith('.yaml'))
    .map((name) => `fixtures/recipes/${name}`)
    .sort();
  const samples = [...recipes, 'fixtures/formats/world-v1.yaml'].map((path) => readFileSync(path, 'utf8'));
  const file = scratchFile('world.yaml', '');
  const outcomes = new Set();
  await forSeeds(150, (random) => {
    const sample = pick(random, samples);
    const damaged = random.chance(0.3)
      ? mutatedText(random, sample)
      : JSON.stringify(mutatedTree(random, parse(sample)));
    writeFileSync(file, damaged);
    let spec;
    outcomes.add(accepts(file, () => (spec = readWorldFile(file))));
    if (!spec) return;
    // A name may now be that of a file which does not exist.
    accepts('', () => {
      const world = worldOf(spec);
      world.advance(200);
      world.stop();
    });
  });
  expect(outcomes).toEqual(new Set([true, false]));
});

test('a trace with a field of any other value is refused with its name, or replays', async () => {
  const lines = readFileSync('fixtures/formats/trace-v1.jsonl', 'utf8').trim().split('\n');
  const file = scratchFile('trace.jsonl', '');
  const outcomes = new Set();
  await forSeeds(100, (random) => {
    const at = random.chance(0.3) ? 0 : random.below(lines.length);
    writeFileSync(
      file,
      `${lines.with(at, JSON.stringify(mutatedTree(random, JSON.parse(lines[at])))).join('\n')}\n`,
    );
    outcomes.add(accepts(file, () => replayTrace(file)));
  });
  expect(outcomes).toEqual(new Set([true, false]));
});
