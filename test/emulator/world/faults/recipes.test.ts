/** Each recipe in fixtures/recipes passes a careful host and fails a careless one, in both dialects. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Verdict } from '../../../../emulator/ci/verdict/verdict.ts';
import { readWorldFile } from '../../../../emulator/config/file.ts';
import { withInlineDatabases } from '../../../../emulator/config/resolve.ts';
import { World } from '../../../../emulator/world/world.ts';
import { APIS, simulate } from '../../../support/world.ts';
import { HOSTS, hostSteps } from './recipe-hosts.ts';

const FOLDER = 'fixtures/recipes';
const namesIn = (folder) => readdirSync(folder).flatMap((file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? []);

/** The checks that a recipe's host does not pass. */
async function unmetChecks(name, api, careful) {
  const variant = `${FOLDER}/sl-bt/${name}.yaml`;
  const spec = readWorldFile(api !== '2.13' && existsSync(variant) ? variant : `${FOLDER}/${name}.yaml`);
  const devices = [{ name: 'dut', ...spec.devices?.[0], api }];
  const world = new World(withInlineDatabases({ ...spec, devices, clock: 'manual' }));
  const verdict = new Verdict(world);
  try {
    world.populate();
    world.pacer.start();
    verdict.begin();
    await HOSTS[name](hostSteps(world), careful);
    world.advance(6000);
    return verdict.conclude().checks.filter(({ status }) => status !== 'passed');
  } finally {
    world.stop();
  }
}

describe.each(APIS)('on %s', (api) => {
  test.each(namesIn(FOLDER))('%s passes a careful host, and fails a careless one', async (name) => {
    expect(await unmetChecks(name, api, true)).toEqual([]);
    expect(await unmetChecks(name, api, false)).not.toEqual([]);
  });
});

test.each(['3.3', '4.0', '7.0', '11.0'])('each recipe is a valid world by its name in %s', (api) => {
  for (const name of namesIn(FOLDER)) expect(readWorldFile(name, { api }).devices[0].api, name).toBe(api);
});

test('behind the scan reports of its recipe, a response takes over 100 ms', async () => {
  const { world, scan, stopScan } = hostSteps(
    simulate(readWorldFile(`${FOLDER}/scan-reports-ahead-of-a-response.yaml`)),
  );
  await scan();
  world.advance(2000);
  const sentUs = world.clock.nowUs;
  await stopScan();
  expect(world.clock.nowUs - sentUs).toBeGreaterThan(100_000);
});

test('each recipe is in the docs, and each variant is of a recipe', () => {
  const page = readFileSync('docs/faults.md', 'utf8');
  expect(namesIn(FOLDER).filter((name) => !page.includes(`${name}.yaml`))).toEqual([]);
  expect(namesIn(FOLDER)).toEqual(expect.arrayContaining(namesIn(`${FOLDER}/sl-bt`)));
});
