import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Each folder of lib/ may import only from those before it. */
const LAYERS = [
  'cpu',
  'kernel',
  'host',
  'board',
  'preempt',
  'machine',
  'app',
  'drivers',
  'c',
  'analysis',
  'inspect',
  'library',
  'bench',
  'cli',
  'worker',
];
const PORTABLE = ['cpu', 'kernel'];

/** `no-restricted-imports` does not see `import()`. A selector's pattern cannot hold a slash. */
function forImportCalls({ regex, message }) {
  const pattern = regex.replaceAll('/', '\\x2f');
  return {
    selector: `:matches(ImportExpression, TSImportType) > Literal[value=/${pattern}/]`,
    message,
  };
}

function layerRules(layer, index) {
  const later = LAYERS.slice(index + 1);
  const earlier = LAYERS.slice(0, index);
  const patterns = [
    {
      regex: `^(\\.\\./)+((${later.join('|')})/|index\\.js)|^oceos-node`,
      message: `${layer} may import only from: ${[...earlier, layer].join(', ')}.`,
    },
  ];
  const rules = {};
  if (PORTABLE.includes(layer)) {
    patterns.push({ regex: '^[^.]', message: `${layer} knows nothing of Node or of packages.` });
    rules['no-restricted-globals'] = ['error', ...Object.keys(globals.nodeBuiltin)];
  }
  rules['no-restricted-imports'] = ['error', { patterns }];
  rules['no-restricted-syntax'] = ['error', ...patterns.map(forImportCalls)];
  // A benchmark's programs are applications, and import what users do.
  return { files: [`lib/${layer}/**`], ignores: ['lib/bench/apps/**'], rules };
}

export default defineConfig(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.{ts,mts,cts}'], extends: [typescript.configs.recommended] },
  {
    files: ['lib/**'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      // What an application throws is passed on as it is, and what it queues is cast as in C.
      '@typescript-eslint/prefer-promise-reject-errors': 'off',
      '@typescript-eslint/no-unnecessary-type-parameters': 'off',
      // Register offsets and bits are const enums, which V8 sees as literals, and are mixed with numbers.
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
      '@typescript-eslint/prefer-literal-enum-member': 'off',
    },
  },
  LAYERS.map(layerRules),
);
