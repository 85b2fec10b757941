import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const FOUNDATION = ['src/runtime', 'src/reconciliation', 'src/storage', 'src/ledger'];
const PLANES = [
  'src/content',
  'src/transclusion',
  'src/access',
  'src/governance',
  'src/replication',
  'src/federation',
  'src/blobs',
];

/** What each folder may import. Imports run one way, from the top of this table to its foot. */
const MAY_IMPORT = {
  // The command line starts simulations, which run all the rest.
  simulations: [
    'src/cli',
    'src/gateway',
    'src/node',
    ...PLANES,
    ...FOUNDATION,
    'consensus',
    'transport',
  ],
  'src/cli': [
    'simulations',
    'src/client',
    'src/gateway',
    'src/node',
    'src/federation',
    'src/governance',
    'src/blobs',
    'src/importing',
    ...FOUNDATION,
    'transport',
  ],
  'src/web': ['src/client', 'src/importing'],
  'src/client': ['src/gateway', 'src/access', 'src/content', 'src/runtime'],
  'src/gateway': [
    'src/node',
    'src/federation',
    'src/governance',
    'src/content',
    'src/transclusion',
    'src/access',
    'src/blobs',
    'src/importing',
    'src/ledger',
    'src/runtime',
    'consensus',
  ],
  'src/node': [...PLANES, ...FOUNDATION, 'transport'],
  'src/federation': ['src/replication', 'src/governance', ...FOUNDATION, 'consensus', 'transport'],
  'src/blobs': ['src/replication', 'src/governance', 'src/content', ...FOUNDATION],
  'src/replication': ['src/governance', ...FOUNDATION, 'transport'],
  'src/governance': [...FOUNDATION, 'consensus'],
  'src/access': ['src/content', ...FOUNDATION],
  'src/transclusion': ['src/content', ...FOUNDATION],
  'src/dagwood': ['src/content', 'src/reconciliation', 'src/runtime'],
  'src/content': ['src/ledger', 'src/reconciliation', 'src/runtime'],
  'src/ledger': ['src/storage', 'src/reconciliation', 'src/runtime'],
  'src/storage': ['src/runtime'],
  'src/reconciliation': ['src/runtime'],
  'src/importing': [],
  'src/runtime': [],
  consensus: [],
  transport: [],
};

// A folder that is missing from the table may import nothing, and nothing may import it.
const folders = [
  'simulations',
  'consensus',
  'transport',
  ...readdirSync(`${import.meta.dirname}/src`).map((n) => `src/${n}`),
];
const zones = folders.flatMap((target) =>
  folders
    .filter((from) => from !== target && !MAY_IMPORT[target]?.includes(from))
    .map((from) => ({ target, from, message: 'Imports run one way: see docs/architecture.md.' })),
);

const INJECTED = 'Take the Clock or Random as an argument, so that a simulation can replay this.';

export default defineConfig(
  { ignores: ['dist', 'data'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    plugins: { 'import-x': importX },
    languageOptions: { globals: globals.node },
    settings: {
      'import-x/extensions': ['.ts', '.tsx', '.js'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts', '.tsx'] },
      'import-x/resolver-next': [
        createNodeResolver({ extensionAlias: { '.js': ['.ts', '.tsx', '.js'] } }),
      ],
    },
    rules: {
      eqeqeq: 'error',
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones }],
    },
  },
  {
    files: [
      'src/**/*.{ts,tsx}',
      'consensus/**/*.ts',
      'transport/**/*.ts',
      'simulations/**/*.ts',
      'bench/**/*.ts',
      'scripts/**/*.ts',
    ],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': 'error',
    },
  },
  {
    files: ['src/**/*.ts', 'consensus/**/*.ts', 'simulations/**/*.ts'],
    ignores: [
      'src/cli/**',
      'src/gateway/**',
      'src/{client,web}/**',
      'src/runtime/system.ts',
      'simulations/{chaos,command}/**',
    ],
    rules: {
      'no-restricted-globals': [
        'error',
        ...['Date', 'performance', 'crypto', 'setTimeout', 'setInterval', 'setImmediate'].map(
          (name) => ({ name, message: INJECTED }),
        ),
      ],
      'no-restricted-properties': [
        'error',
        { object: 'Math', property: 'random', message: INJECTED },
      ],
    },
  },
  {
    // These run in a browser too.
    files: [
      'src/reconciliation/**',
      'src/content/**',
      'src/dagwood/**',
      'src/importing/**',
      'src/gateway/protocol/**',
    ],
    rules: { 'import-x/no-nodejs-modules': 'error' },
  },
  {
    files: ['src/client/**', 'src/web/**', 'test/web/**'],
    languageOptions: { globals: globals.browser },
  },
  {
    files: ['src/client/**', 'src/web/**'],
    rules: {
      'import-x/no-nodejs-modules': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'Identifier[name=/^(inner|outer)HTML$/], JSXIdentifier[name=dangerouslySetInnerHTML]',
          message: "Users' text is only ever text.",
        },
      ],
    },
  },
);
