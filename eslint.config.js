import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

// The layers of docs/architecture.md: what each folder under src/ may import, and what it may take types from.
const LAYERS = {
  same: {},
  modem: { imports: ['same'] },
  audio: {},
  cap: { imports: ['same'] },
  station: { imports: ['same'] },
  journal: { imports: ['same'], types: ['station'] },
  outputs: { imports: ['same'], types: ['station'] },
  box: { imports: ['same', 'modem', 'audio', 'cap', 'station', 'journal', 'outputs'] },
  web: { imports: ['box'] },
};
const PURE = ['same', 'modem', 'station'];

function layer([name, { imports = [], types = [] }]) {
  const patterns = [...Object.keys(LAYERS), 'cli']
    .filter((other) => other !== name && !imports.includes(other))
    .map((other) => ({
      regex: `^(\\.\\./)+${other}/`,
      allowTypeImports: types.includes(other),
      message: `${name}/ may not import ${other}/.`,
    }));
  const rules = { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] };
  if (PURE.includes(name)) {
    patterns.push({ regex: '^node:', message: `${name}/ does no I/O.` });
    rules['no-restricted-globals'] = [
      'error',
      'process',
      'performance',
      'setTimeout',
      'setInterval',
      'fetch',
      'console',
    ];
    rules['no-restricted-properties'] = [
      'error',
      { object: 'Date', property: 'now' },
      { object: 'DateTime', property: 'now' },
      { object: 'Math', property: 'random' },
    ];
    rules['no-restricted-syntax'] = [
      'error',
      { selector: 'NewExpression[callee.name="Date"][arguments.length=0]', message: `${name}/ reads no clock.` },
    ];
  }
  return { files: [`src/${name}/**/*.{ts,tsx}`], rules };
}

export default ts.config(
  { ignores: ['dist', '**/*.generated.ts'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['src/**/*.{ts,tsx}'],
    ignores: ['src/modem/kernel/**'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-unsafe-argument': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-call': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
    },
  },
  Object.entries(LAYERS).map(layer),
  {
    files: ['src/index.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^\\./(?!same/|modem/|audio/(?!devices/))',
              message: 'The library is same/, modem/ and audio files.',
            },
          ],
        },
      ],
    },
  },
);
