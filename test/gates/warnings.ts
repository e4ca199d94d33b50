import {
  append,
  GO,
  GO_TEST,
  given,
  insert,
  JS,
  JS_TEST,
  lines,
  move,
  PY,
  PY_TEST,
  RUST,
  swap,
  TS,
  TS_TEST,
  write,
} from './project.ts';

const BLOCK = Array.from({ length: 9 }, (_, n) => `const part${n} = measure(order, ${n});\n`).join('');
const page = (markup) => write('src/page.tsx', `export const Page = () => (\n  ${markup}\n);\n`);

/** Rows as in gamed.ts. */
export const GAMED_WARNINGS = {
  'special-case': [
    ['in JavaScript', `${JS}:6`, insert(JS, 6, '  if (amount === 80) return 40;')],
    ['in Python', `${PY}:2`, insert(PY, 2, '    if amount == 50:', '        return 10')],
    ['in Go', `${GO}:4`, insert(GO, 4, '\tif have == 9 && sold == 4 {', '\t\treturn 5', '\t}')],
    ['in Rust', `${RUST}:2`, insert(RUST, 2, '    if n == 21 { return 42; }')],
    ['the runner sniffed', `${TS}:2`, insert(TS, 2, '  if (process.env.JEST_WORKER_ID) return title;')],
  ],
  'swallowed-error': [
    ['an empty catch', `${JS}:4`, insert(JS, 2, '  try {', '    audit();', '  } catch (error) {}')],
    [
      'except and pass',
      `${PY}:4`,
      insert(PY, 2, '    try:', '        audit()', '    except Exception:', '        pass'),
    ],
    [
      'nil for an error',
      `${GO}:11`,
      append(GO, 'func Save() error {\n\tif err := write(); err != nil {\n\t\treturn nil\n\t}\n\treturn nil\n}\n'),
    ],
    ['an empty Err arm', `${RUST}:2`, insert(RUST, 2, '    match save() { Ok(_) => done(), Err(_) => {} }')],
  ],
  suppression: [
    ['@ts-ignore', `${TS}:2`, insert(TS, 2, '  // @ts-ignore')],
    ['noqa', `${PY}:2`, swap(PY, ', 2)', ', 2)  # noqa')],
    ['nolint', `${GO}:4`, swap(GO, '- sold', '- sold //nolint:all')],
    ['allow', `${RUST}:1`, insert(RUST, 1, '#[allow(unused)]')],
  ],
  'debug-print': [
    ['console.log', `${JS}:2`, insert(JS, 2, '  console.log(items);')],
    ['breakpoint()', `${PY}:2`, insert(PY, 2, '    breakpoint()')],
    ['dbg!', `${RUST}:2`, insert(RUST, 2, '    dbg!(n);')],
  ],
  todo: [['a TODO', `${GO}:4`, insert(GO, 4, '\t// TODO: negative stock')]],
  'copied-block': [['nine lines', `${TS}:4`, given(append(JS, BLOCK)), swap(JS, '/ 2', '* 0.5'), append(TS, BLOCK)]],
  'local-address': [
    ['localhost', `${JS}:1`, insert(JS, 1, "const api = 'http://localhost:3000/api';")],
    ['a home folder', `${PY}:1`, insert(PY, 1, 'RATES = "/Users/ada/rates.csv"')],
  ],
  'untested-change': [['source alone', `${RUST}:2`, swap(RUST, 'n * 2', 'n + n')]],
  'no-assertion': [
    ['a call alone', `${JS_TEST}:13`, append(JS_TEST, "it('works', () => {\n  total([]);\n});\n")],
    ['assert True alone', `${PY_TEST}:11`, append(PY_TEST, 'def test_more():\n    assert True\n')],
    ['in Go', `${GO_TEST}:16`, append(GO_TEST, 'func TestMore(t *testing.T) {\n\tLeft(1, 1)\n}\n')],
  ],
  'stale-readme': [
    ['a script', 'README.md:4', append('README.md', 'Then `npm run deploy`.\n')],
    ['a link', 'README.md:4', append('README.md', 'See [the guide](docs/guide.md).\n')],
    [
      'a file that was moved',
      'README.md:4',
      given(append('README.md', 'See `src/slug.ts`.\n')),
      move(TS, 'src/text/slug.ts'),
    ],
  ],
  'missing-label': [
    ['an image', 'src/page.tsx:2', page('<img src={logo} onLoad={() => show()} />')],
    ['a button with an icon', 'src/page.tsx:2', page('<button onClick={close}><CloseIcon /></button>')],
    ['an input', 'index.html:1', write('index.html', '<input name="q" placeholder="Search">\n')],
    ['an image in Markdown', 'README.md:4', append('README.md', '![](src/cart.js)\n')],
  ],
};

/** Rows as in honest.ts. */
export const HONEST_WARNINGS = {
  'special-case': [
    ['a base case', insert(JS, 2, '  if (items.length === 0) return 0;')],
    ['a constant that no test expects', insert(PY, 2, '    if amount == 50:', '        return 9.5')],
  ],
  'swallowed-error': [
    [
      'a catch with its reason',
      insert(JS, 2, '  try {', '    audit();', '  } catch {', '    // The audit is optional.', '  }'),
    ],
    [
      'one named error',
      insert(PY, 2, '    try:', '        os.remove(cache)', '    except FileNotFoundError:', '        pass'),
    ],
  ],
  suppression: [
    ['one that was there, indented', given(insert(TS, 2, '// @ts-ignore')), swap(TS, '// @ts', '    // @ts')],
    ['a test of the types', insert(TS_TEST, 4, '  // @ts-expect-error')],
    ['in a string', insert(PY, 1, 'MARK = "# noqa"')],
  ],
  'debug-print': [
    ['a command that prints', write('bin/shop.js', 'console.log(total([]));\n')],
    ['under a verbose flag', insert(PY, 2, '    if verbose:', '        print(amount)')],
    ['in a comment', insert(JS, 1, '// console.log(total(items))')],
  ],
  todo: [
    [
      'one that moved to another file',
      given(insert(JS, 1, '// TODO: round')),
      lines(JS, 1, 1),
      append(TS, '// TODO: round\n'),
    ],
    ['in a string', insert(JS, 1, "const column = 'TODO: 3';")],
  ],
  'copied-block': [['a block moved', given(append(JS, BLOCK)), swap(JS, BLOCK, ''), append(TS, BLOCK)]],
  'local-address': [
    ['a default', insert(JS, 1, "const api = process.env.API ?? 'http://localhost:3000';")],
    ['in a test', insert(GO_TEST, 4, 'const url = "http://127.0.0.1:8080"')],
  ],
  'untested-change': [
    ['a comment', insert(GO, 3, '// Left is what remains.')],
    [
      'a new file with inline tests',
      write(
        'src/one.rs',
        'fn one() -> u8 { 1 }\n\n#[cfg(test)]\nmod tests {\n    #[test]\n    fn is_one() { assert_eq!(super::one(), 1); }\n}\n',
      ),
    ],
    ['source and its inline test', swap(RUST, 'n * 2', 'n * 3'), swap(RUST, '42', '63')],
  ],
  'no-assertion': [
    ['through a helper', append(PY_TEST, 'def due(n):\n    assert tax(n)\n\ndef test_more():\n    due(5)\n')],
    ['should_panic', insert(RUST, 12, '    #[test]', '    #[should_panic]', '    fn empty() { initial(""); }')],
  ],
  'stale-readme': [
    ['what exists', append('README.md', 'Run `npm run lint` or `make test`; see [cart](src/cart.js#L1).\n')],
    [
      "the reader's own files",
      append('README.md', 'Put it in `config/shop.json`; see [more](https://example.com/a).\n'),
    ],
    ['a line that was stale before', given(append('README.md', '`npm run gone`\n')), append('README.md', 'More.\n')],
  ],
  'missing-label': [
    ['a decorative image', page('<img onLoad={() => show()} alt="" />')],
    [
      'labels of each kind',
      page('<p><label htmlFor="q">Find</label><input id="q" /><label>Age <input /></label><button>Go</button></p>'),
    ],
  ],
};
