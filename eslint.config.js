import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

// The layers of docs/architecture.md: what each folder under src/ may import, and what it may take only types from.
// A name with a slash is one file of a folder.
const BELOW_CONFIG = [
  'same',
  'audio',
  'modem',
  'devices',
  'speech',
  'cap',
  'station',
  'message',
  'journal',
  'outputs',
  'analysis',
];
const LAYERS = {
  same: {},
  audio: {},
  modem: { imports: ['same'] },
  devices: { imports: ['audio'] },
  speech: { imports: ['same', 'audio'] },
  cap: { imports: ['same'] },
  station: { imports: ['same'] },
  message: { imports: ['same', 'modem', 'audio/pcm', 'audio/resample'] },
  journal: { imports: ['same'], types: ['station'] },
  outputs: { imports: ['same'], types: ['station'] },
  analysis: { imports: ['same', 'audio', 'modem'] },
  config: { imports: BELOW_CONFIG },
  box: { imports: [...BELOW_CONFIG, 'config'] },
  web: { imports: [...BELOW_CONFIG, 'config', 'box/records'], types: ['box/operator'] },
  console: { imports: ['web/answers'], types: ['box/operator', 'station', 'same'] },
};
const PURE = ['same', 'modem', 'station', 'message'];

/** Forbids every other part of src/. `up` matches the start of a path that leads there. */
function importPatterns(name, up, { imports = [], types = [] }) {
  const folders = [...Object.keys(LAYERS), 'cli'].join('|');
  const anyOf = (parts) => `(${parts.join('|')})[/.]`;
  const allowed = [name, ...imports, ...types];
  const patterns = [
    {
      regex: `^${up}(?!${anyOf(allowed)})(${folders})[/.]`,
      message: `${name} may not import this. See docs/architecture.md.`,
    },
  ];
  if (types.length > 0)
    patterns.push({
      regex: `^${up}${anyOf(types)}`,
      allowTypeImports: true,
      message: `${name} may take only types from this.`,
    });
  return patterns;
}

function layer([name, allowed]) {
  const patterns = importPatterns(name, '(\\.\\./)+', allowed);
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
  {
    // One step to a line.
    files: ['src/**/*.{ts,tsx}'],
    rules: {
      'one-var': ['error', 'never'],
      'no-cond-assign': ['error', 'always'],
      'no-multi-assign': 'error',
      'no-nested-ternary': 'error',
      'no-sequences': ['error', { allowInParentheses: false }],
      curly: ['error', 'multi-line'],
    },
  },
  Object.entries(LAYERS).map(layer),
  {
    files: ['src/index.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        { patterns: importPatterns('index', '\\./', { imports: ['same', 'modem', 'audio', 'speech'] }) },
      ],
    },
  },
);
