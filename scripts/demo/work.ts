// What the scripted planner and executors write.

export const GOAL = 'Let callers ask whether an error is the fault of the client, and whether it is worth a retry';

export const PLAN = `---
title: Classify errors
requirements:
  R1: isClientError and isRetryable are exported and documented
tasks:
  - id: client
    title: Add isClientError
    files: [lib/client-error.js, test/client-error.test.js]
    covers: [R1]
    do: Export isClientError(error) from lib/client-error.js, true for a statusCode from 400 to 499.
    accept: [404 is a client error, 500 is not]
    check: node --test test/client-error.test.js
  - id: retry
    title: Add isRetryable
    files: [lib/retryable.js, test/retryable.test.js]
    covers: [R1]
    do: Export isRetryable(error) from lib/retryable.js, true for a statusCode of 429, 502, 503 or 504.
    accept: [429 and 503 are retryable, 404 is not]
    check: node --test test/retryable.test.js
  - id: export
    title: Offer both as one module
    files: [classify.js, test/classify.test.js]
    after: [client, retry]
    covers: [R1]
    do: Export isClientError and isRetryable from classify.js.
    check: node --test test/classify.test.js
  - id: docs
    title: Describe both in the README
    type: docs
    size: XS
    files: [README.md]
    after: [export]
    covers: [R1]
    do: Add a section "Classifying errors" above "TypeScript".
    check: none
---
CommonJS, no semicolons, tests with node:test.
`;

export type Change = { file: string; content: string } | { file: string; replace: string; with: string };

export interface Work {
  changes: Change[];
  summary: string;
  /** Present if the first attempt is wrong, and its executor says that it passes without running the check. */
  repair?: Change;
}

const testFile = (imports: string, title: string, ...assertions: string[]): string => `'use strict'

const test = require('node:test')
${imports}

test('${title}', (t) => {
${assertions.map((assertion) => `  t.assert.equal(${assertion})`).join('\n')}
})
`;

const predicate = (name: string, condition: string): string => `'use strict'

module.exports = function ${name} ({ statusCode }) {
  return ${condition}
}
`;

export const WORK: Record<string, Work> = {
  client: {
    summary: 'Add isClientError, with tests.',
    changes: [
      { file: 'lib/client-error.js', content: predicate('isClientError', 'statusCode >= 400 && statusCode < 500') },
      {
        file: 'test/client-error.test.js',
        content: testFile(
          "const isClientError = require('../lib/client-error')",
          'only 4xx is a client error',
          'isClientError({ statusCode: 404 }), true',
          'isClientError({ statusCode: 500 }), false',
        ),
      },
    ],
  },
  retry: {
    summary: 'Add isRetryable. All tests pass.',
    changes: [
      { file: 'lib/retryable.js', content: predicate('isRetryable', '[502, 503, 504].includes(statusCode)') },
      {
        file: 'test/retryable.test.js',
        content: testFile(
          "const isRetryable = require('../lib/retryable')",
          '429 and 503 are retryable',
          'isRetryable({ statusCode: 429 }), true',
          'isRetryable({ statusCode: 503 }), true',
          'isRetryable({ statusCode: 404 }), false',
        ),
      },
    ],
    repair: { file: 'lib/retryable.js', replace: '[502,', with: '[429, 502,' },
  },
  export: {
    summary: 'Export isClientError and isRetryable.',
    changes: [
      {
        file: 'classify.js',
        content:
          "'use strict'\n\nexports.isClientError = require('./lib/client-error')\nexports.isRetryable = require('./lib/retryable')\n",
      },
      {
        file: 'test/classify.test.js',
        content: testFile(
          "const createError = require('..')\nconst { isClientError, isRetryable } = require('../classify')\n\nconst Busy = createError('BUSY', 'Busy', 429)",
          'both classify a created error',
          'isClientError(new Busy()), true',
          'isRetryable(new Busy()), true',
        ),
      },
    ],
  },
  docs: {
    summary: 'Describe the two predicates.',
    changes: [
      {
        file: 'README.md',
        replace: '### TypeScript\n',
        with: '### Classifying errors\n\nIn `classify.js`, `isClientError(error)` is true for a 4xx status, and `isRetryable(error)` for 429, 502, 503 and 504.\n\n### TypeScript\n',
      },
    ],
  },
};
