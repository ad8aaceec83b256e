/** Small damage to something valid, which gets further into a parser than noise does. */
import type { Random } from '../../radio/base/random.ts';
import { pick } from './effort.ts';

const YAML_TOKENS = [
  '',
  ...':-,{}[]"#|>?\t\n\0',
  '&a ',
  '*a',
  '<<: ',
  '!!binary ',
  '!!set ',
  '\n---\n',
  '.inf',
  '9',
];
const VALUES = [
  ...[undefined, null, true, 0, 1, -1, 0.5, 255, 256, 65_536, 2 ** 32, 1e300, [], {}, [[]], [null], [0, 0]],
  ...[
    '',
    '0',
    'ff',
    '0s',
    '1us',
    '99999999d',
    'dut',
    'system_boot',
    '__proto__',
    'constructor',
    '\0',
    'é'.repeat(300),
  ],
];

/** A copy with a few bytes changed, and sometimes cut short or made longer. */
export function mutated(random: Random, original: Buffer) {
  const kept = random.chance(0.8) ? original : original.subarray(0, random.below(original.length));
  const bytes = Buffer.concat([kept, random.bytes(random.chance(0.8) ? 0 : random.below(30))]);
  for (let changes = random.below(3); changes >= 0; changes--) {
    bytes[random.below(bytes.length)] = pick(random, [0, 1, 0xff, random.below(32), random.below(256)]);
  }
  return bytes;
}

export function mutatedText(random: Random, text: string) {
  const at = random.below(text.length);
  return text.slice(0, at) + pick(random, YAML_TOKENS) + text.slice(at + random.below(4));
}

/** Every object in a tree, with each of its keys. */
function placesIn(node: unknown): [parent: object, key: string][] {
  if (typeof node !== 'object' || node === null) return [];
  return Object.entries(node).flatMap(([key, child]) => [[node, key], ...placesIn(child)]);
}

/** A copy in which one value is an awkward one, or one from elsewhere in the tree, perhaps under its own key. */
export function mutatedTree(random: Random, original: object) {
  const tree = structuredClone(original);
  const places = placesIn(tree);
  const [[parent, key], [donor, donorKey]] = [pick(random, places), pick(random, places)];
  if (random.chance(0.6)) parent[key] = pick(random, VALUES);
  else parent[pick(random, [key, donorKey])] = structuredClone(donor[donorKey]);
  return tree;
}
