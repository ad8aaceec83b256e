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
import type { Dialect } from '../../stack/bgapi/dialect.ts';
import { declaredLength, HEADER_BYTES, isEventStart } from '../../stack/bgapi/frame.ts';
import { blankParams } from '../../stack/bgapi/params.ts';
import { dialectOf, SAMPLE_APIS } from '../../stack/dialects.ts';
import { image, pieces } from '../stack/dfu/image.ts';
import { bytes } from '../support/bytes.ts';
import { scratchFile } from '../support/cli.ts';
import { DATABASE } from '../support/gatt.ts';
import { raisedModes } from '../support/pairing.ts';
import { connect, observed, rawHost, simulate } from '../support/world.ts';
import { forSeeds, pick } from './effort.ts';
import { mutated, mutatedText, mutatedTree } from './mutations.ts';
import { worldOf } from './world-of.ts';

const DFU_CLASS = 0x00;
/** A longer frame never becomes complete. */
const RECEIVE_BUFFER_BYTES = 356;
const HELLO = '20000100';
const FINISH_UPLOAD = '20000003';

function anyCommand(random: Random, { messages }: Dialect) {
  const name = pick(random, messages.namesOf('command'));
  return messages.encode({ kind: 'command', name, params: blankParams(messages.commands[name].params) });
}

/** A true header with any payload. */
function refilled(random: Random, frame: Buffer, maxLength: number) {
  const length = pick(random, [frame[1], frame[1], random.below(20), random.below(maxLength)]);
  return pack(0x20 | (length >> 8), length & 0xff, frame.subarray(2, 4), random.bytes(length));
}

/** Junk, a command of any version, or a damaged one. */
function anyBytes(random: Random, own: Dialect) {
  const frame = anyCommand(random, random.chance(0.8) ? own : dialectOf(pick(random, SAMPLE_APIS)));
  const refill = refilled(random, frame, 2 * RECEIVE_BUFFER_BYTES);
  return pick(random, [
    random.bytes(1 + random.below(40)),
    frame,
    mutated(random, frame),
    refill,
    refill,
    refill,
  ]);
}

/** Fails unless each frame is a message of this version to the last byte, or the bare refusal of something else. */
function framesIn(hex: string, { messages }: Dialect) {
  const frames = [];
  for (let rest = bytes(hex); rest.length > 0; rest = rest.subarray(frames.at(-1).frame.length)) {
    const frame = rest.subarray(0, HEADER_BYTES + declaredLength(rest));
    const message = messages.decode(isEventStart(frame[0]) ? 'event' : 'response', frame);
    const isExact = message.kind !== 'malformed' && messages.encode(message).equals(frame);
    if (!isExact) expect(frame.toString('hex')).toMatch(/^2002....(?!0000)....$/);
    frames.push({ frame, isExact });
  }
  return frames;
}

/** A device that `stay` puts back into a mode, if what it was sent has taken it out. */
function deviceIn(mode: string, seed: number) {
  const world = worldOf({ seed, devices: [{ name: 'dut', api: SAMPLE_APIS[seed % SAMPLE_APIS.length] }] });
  const { chip, dialect } = world.device();
  const host = rawHost(world);
  const stay = () => {
    if (chip.state !== mode) world.pacer.enter(() => chip.reset(mode, 0));
    host.take();
  };
  return { world, dialect, host, stay };
}

describe('any bytes on the UART', () => {
  test.each([
    ['application', 'gets back in step', () => true, HELLO, /^200201000000$/],
    [
      'bootloader',
      'says nothing but dfu',
      (group) => group === DFU_CLASS,
      FINISH_UPLOAD,
      /^20020003(030b|4600)$/,
    ],
    ['ota', 'says nothing', () => false, HELLO, /^$/],
  ])('leave whole frames in %s mode, which %s', async (mode, _what, maySay, question, answer) => {
    await forSeeds(SAMPLE_APIS.length, (random, seed) => {
      const { world, dialect, host, stay } = deviceIn(mode, seed);
      for (let step = 0; step < 150; step++) {
        stay();
        const sent = anyBytes(random, dialect);
        for (const piece of pieces(sent, 1 + random.below(2 * sent.length))) host.send(piece.toString('hex'));
        expect(framesIn(host.take(), dialect).filter(({ frame }) => !maySay(frame[2]))).toEqual([]);
        world.advance(pick(random, [0, 100, 1100, 1100]));
        framesIn(host.take(), dialect);
      }
      world.advance(1100);
      stay();
      host.send(question);
      expect(host.take()).toMatch(answer);
      world.stop();
    });
  });

  test('get one response in its full layout, if they make a whole frame of a command', async () => {
    await forSeeds(SAMPLE_APIS.length, (random, seed) => {
      const { world, dialect, host, stay } = deviceIn('application', seed);
      for (let step = 0; step < 200; step++) {
        stay();
        const sent = refilled(random, anyCommand(random, dialect), RECEIVE_BUFFER_BYTES);
        const { name } = dialect.messages.decode('command', sent);
        if (!dialect.messages.getsResponse(name)) continue;
        host.send(sent.toString('hex'));
        const responses = framesIn(host.take(), dialect).filter(({ frame }) => !isEventStart(frame[0]));
        expect(
          responses.map(({ frame, isExact }) => [
            frame.readUInt16BE(2),
            isExact || !dialect.messages.canFail(name),
          ]),
          name,
        ).toEqual([[sent.readUInt16BE(2), true]]);
      }
      world.stop();
    });
  });

  test.each(['2.13', '7.0'])('give system_error in %s, if they leave a frame unfinished', (api) => {
    const world = simulate({ devices: [{ name: 'dut', api }] });
    const events = observed(world, 'event');
    rawHost(world).send(HELLO.slice(0, -2));
    world.advance(1000);
    expect(events.map(({ name }) => name)).toEqual(['system_error']);
  });
});

test('a damaged image never becomes the application', async () => {
  await forSeeds(30, async (random) => {
    const api = pick(random, ['2.13', '9.0']);
    const world = worldOf({ devices: [{ name: 'dut', api }] });
    const host = world.host();
    const whole = image();
    // Most of the image is its program, and what there is to parse comes first.
    const cut = pick(random, [70, whole.length]);
    const file = pack(mutated(random, whole.subarray(0, cut)), whole.subarray(cut));
    await (api === '2.13' ? host.call('dfu_reset', { dfu: 1 }) : host.call('user_reset_to_dfu'));
    await host.waitFor('dfu_boot');
    for (const data of pieces(file, 1 + random.below(255))) await host.attempt('dfu_flash_upload', { data });
    const { result } = await host.attempt('dfu_flash_upload_finish');
    expect(result).toBe(
      file.subarray(0, whole.length).equals(whole) ? 0 : world.device().dialect.results.of('bad-image'),
    );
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
  await forSeeds(80, (random) => {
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
  await forSeeds(60, (random) => {
    const at = random.chance(0.3) ? 0 : random.below(lines.length);
    writeFileSync(
      file,
      `${lines.with(at, JSON.stringify(mutatedTree(random, JSON.parse(lines[at])))).join('\n')}\n`,
    );
    outcomes.add(accepts(file, () => replayTrace(file)));
  });
  expect(outcomes).toEqual(new Set([true, false]));
});
