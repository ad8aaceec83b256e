import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import tseslint from 'typescript-eslint';

const BELOW_EMULATOR = ['stack', 'radio', 'gatt-db', 'ps-store'];
const WALL_CLOCK = ['Date', 'performance', 'setTimeout', 'setInterval', 'setImmediate', 'queueMicrotask'];

const determinism = {
  files: BELOW_EMULATOR.map((folder) => `${folder}/**`),
  // The bridge's child process drives real hardware, so it lives on the wall clock.
  ignores: ['radio/bridge/child/**'],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [{ regex: '^node:(timers|perf_hooks)', message: 'Use the virtual clock.' }] },
    ],
    'no-restricted-globals': [
      'error',
      ...[...WALL_CLOCK, 'Promise'].map((name) => ({ name, message: 'Use the virtual clock.' })),
    ],
    'no-restricted-properties': [
      'error',
      { object: 'Math', property: 'random', message: 'Draw from a seeded stream.' },
      { object: 'process', property: 'hrtime', message: 'Use the virtual clock.' },
      { object: 'process', property: 'nextTick', message: 'Use the virtual clock.' },
    ],
    'no-restricted-syntax': [
      'error',
      { selector: ':function[async=true], ImportExpression', message: 'No promises below emulator/.' },
      {
        selector: 'ImportSpecifier[imported.name=/^random(Bytes|Int|UUID|Fill)/]',
        message: 'Draw from a seeded stream.',
      },
    ],
  },
};

export default defineConfig(
  globalIgnores(['dist', 'coverage']),
  js.configs.recommended,
  tseslint.configs.strictTypeChecked,
  tseslint.configs.stylisticTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: 'error',
      'no-undef': 'off',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  determinism,
  {
    files: ['test/**', 'fixtures/**', '*.{js,ts}'],
    extends: [tseslint.configs.disableTypeChecked],
    rules: { '@typescript-eslint/explicit-function-return-type': 'off' },
  },
);
