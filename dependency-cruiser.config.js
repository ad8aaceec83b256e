// Which folder may import which. docs/architecture.md has the picture. Type imports count like any other.

/** From the top down: a folder may import only those after it. */
const LAYERS = [
  'emulator/cli',
  'emulator/ci',
  'emulator/web',
  'emulator/io',
  'emulator/world',
  'emulator/config',
  'stack',
];
/** These import nothing but themselves. */
const FOUNDATIONS = ['radio', 'gatt-db', 'ps-store'];

const inside = (...folders) => `^(${folders.join('|')})/`;
const forbid = (name, comment, from, to) => ({ name, comment, severity: 'error', from, to });

export default {
  forbidden: [
    forbid('no-circle', 'Files must not import each other, however indirectly.', {}, { circular: true }),
    { ...forbid('no-folder-circle', 'Nor must folders.', {}, { circular: true }), scope: 'folder' },
    ...LAYERS.map((layer, index) =>
      forbid(
        'imports-run-down',
        'A folder may import only those below it.',
        { path: inside(layer) },
        { path: [inside('test', 'fixtures', ...LAYERS.slice(0, index)), '^emulator/[^/]+$'] },
      ),
    ),
    forbid(
      'foundations-stand-alone',
      'These folders import no other.',
      { path: inside(...FOUNDATIONS) },
      { path: inside('emulator', 'stack', 'test', ...FOUNDATIONS), pathNot: '^$1/' },
    ),
    forbid(
      'state-machines-know-no-dialect',
      'Report a fact or refuse with a cause; the dialect has the names and the codes.',
      { path: '^stack/[^/]+/', pathNot: inside('stack/bgapi') },
      { path: [inside('stack/bgapi'), '^stack/[^/]+$'] },
    ),
    forbid(
      'stack-sees-one-radio',
      'The stack sees only the Radio interface.',
      { path: inside('stack') },
      { path: inside('radio/sim', 'radio/bridge', 'radio/hci') },
    ),
  ],
  options: {
    tsPreCompilationDeps: true,
    includeOnly: inside('emulator', 'stack', 'test', 'fixtures', ...FOUNDATIONS),
  },
};
