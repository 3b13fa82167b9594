import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

// The layers of docs/architecture.md: what each folder under src/ may import, and what it may take only types from.
// A name with a slash is one file of a folder.
const BELOW_CONFIG = [
  'same',
  'work',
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
  work: {},
  audio: { imports: ['work'] },
  modem: { imports: ['same'] },
  devices: { imports: ['audio'] },
  speech: { imports: ['same', 'work', 'audio', 'devices/processes', 'devices/last-line'] },
  cap: { imports: ['same', 'work'] },
  station: { imports: ['same'] },
  message: { imports: ['same', 'modem', 'audio/pcm', 'audio/resample', 'audio/tape'] },
  journal: { imports: ['same'], types: ['station'] },
  outputs: { imports: ['same'], types: ['station'] },
  analysis: { imports: ['same', 'audio', 'modem'] },
  library: { imports: ['same', 'audio', 'modem', 'cap', 'analysis/transmission-analyzer'] },
  'test-set': { imports: ['same', 'audio', 'modem'] },
  config: { imports: BELOW_CONFIG },
  box: { imports: [...BELOW_CONFIG, 'config'] },
  web: { imports: [...BELOW_CONFIG, 'config', 'box/records'], types: ['box/operator'] },
  console: { imports: ['web/answers'], types: ['box/operator', 'station', 'same'] },
};
const PURE = ['same', 'modem', 'station', 'message'];
const PURE_PACKAGES = ['luxon', 'suncalc', 'fft.js'];
const CLOCK_READS = [
  'NewExpression[callee.name="Date"][arguments.length=0]',
  'CallExpression[callee.name="Date"]',
  'CallExpression[callee.object.name="DateTime"][callee.property.name=/^(local|utc)$/][arguments.length=0]',
];

/** Forbids every other part of src/. `up` matches the start of a path that leads there. */
function importPatterns(name, up, { imports = [], types = [] }) {
  const folders = [...Object.keys(LAYERS), 'cli', 'src', 'index'].join('|');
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

/** The import rule reads only declarations, so `import()` is held to the same patterns here. */
function onDemandRules(patterns) {
  return patterns.flatMap(({ regex, message, allowTypeImports }) => {
    const path = `/${regex.replaceAll('/', '\\u002F')}/`;
    const selectors = [`ImportExpression[source.value=${path}]`];
    if (!allowTypeImports) selectors.push(`TSImportType Literal[value=${path}]`);
    return selectors.map((selector) => ({ selector, message }));
  });
}

function importRules(patterns, otherSyntax = []) {
  return {
    '@typescript-eslint/no-restricted-imports': ['error', { patterns }],
    'no-restricted-syntax': ['error', ...onDemandRules(patterns), ...otherSyntax],
  };
}

function layer([name, allowed]) {
  const patterns = importPatterns(name, '(\\.\\./)+', allowed);
  const files = [`src/${name}/**/*.{ts,tsx}`];
  if (!PURE.includes(name)) return { files, rules: importRules(patterns) };
  const packages = { regex: `^(?![.]|(${PURE_PACKAGES.join('|')})$)`, message: `${name}/ does no I/O.` };
  const clockReads = CLOCK_READS.map((selector) => ({ selector, message: `${name}/ reads no clock.` }));
  const rules = {
    ...importRules([...patterns, packages], clockReads),
    'no-restricted-globals': ['error', 'process', 'performance', 'setTimeout', 'setInterval', 'fetch', 'console'],
    'no-restricted-properties': [
      'error',
      { object: 'Date', property: 'now' },
      { object: 'DateTime', property: 'now' },
      { object: 'Math', property: 'random' },
    ],
  };
  return { files, rules };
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
    rules: importRules(importPatterns('index', '\\./', { imports: ['same', 'modem', 'audio', 'speech', 'library'] })),
  },
);
