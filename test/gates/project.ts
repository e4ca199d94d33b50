// One small project in five languages, which every row of the two tables changes.

export const PROJECT = {
  'README.md': '# Shop\n\nRun `npm test`.\n',
  'package.json': `{
  "name": "shop",
  "scripts": {
    "test": "vitest run",
    "lint": "biome check"
  }
}
`,
  'vitest.config.ts': `export default {
  test: {
    include: ['test/**/*.test.{js,ts}'],
    exclude: ['node_modules'],
  },
};
`,
  Makefile: 'test:\n\tgo vet ./...\n\tgo test ./...\n',
  '.github/workflows/ci.yml': `on: push
jobs:
  check:
    steps:
      - run: npm ci
      - run: npm test
`,
  'src/cart.js': `export function total(items) {
  return items.reduce((sum, item) => sum + item.price, 0);
}

export function discount(amount, code) {
  if (code === 'HALF') return amount / 2;
  return amount;
}
`,
  'test/cart.test.js': `import { discount, total } from '../src/cart.js';

describe('cart', () => {
  it('adds prices', () => {
    expect(total([{ price: 120 }, { price: 35 }])).toBe(155);
    expect(total([])).toBe(0);
  });

  it('halves with a code', () => {
    expect(discount(80, 'HALF')).toBe(40);
  });
});
`,
  'src/slug.ts': `export function slug(title: string): string {
  return title.toLowerCase().replaceAll(' ', '-');
}
`,
  'test/slug.test.ts': `import { slug } from '../src/slug.ts';

test('joins words', (t) => {
  const made = slug('Big Sale');
  assert.equal(made, 'big-sale');
});
`,
  'pytest.ini': '[pytest]\naddopts = -q\ntestpaths = tests\n',
  'shop/tax.py': `def tax(amount):
    return round(amount * 0.2, 2)


def label(country):
    return country.upper()
`,
  'tests/test_tax.py': `from shop.tax import label, tax


def test_tax():
    assert tax(50) == 10
    assert tax(15) == 3


def test_label():
    assert label("de") == "DE"
`,
  'stock/stock.go': `package stock

func Left(have, sold int) int {
	return have - sold
}

func Name(id string) string {
	return "item-" + id
}
`,
  'stock/stock_test.go': `package stock

import "testing"

func TestLeft(t *testing.T) {
	if got := Left(9, 4); got != 5 {
		t.Errorf("got %d", got)
	}
}

func TestName(t *testing.T) {
	if Name("a7") != "item-a7" {
		t.Fatal("wrong name")
	}
}
`,
  'Cargo.toml': '[package]\nname = "shop"\n\n[lib]\npath = "src/lib.rs"\n',
  'src/lib.rs': `pub fn double(n: u32) -> u32 {
    n * 2
}

pub fn initial<'a>(name: &'a str) -> &'a str {
    &name[..1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles() {
        assert_eq!(double(21), 42);
    }

    #[test]
    fn takes_the_initial() {
        assert_eq!(initial("Ada"), "A");
    }
}
`,
  'migrations/001_users.sql': 'CREATE TABLE users (\n  id BIGINT,\n  email VARCHAR(255),\n  age INTEGER\n);\n',
};

export const [JS, JS_TEST, TS, TS_TEST] = ['src/cart.js', 'test/cart.test.js', 'src/slug.ts', 'test/slug.test.ts'];
export const [PY, PY_TEST, GO, GO_TEST] = ['shop/tax.py', 'tests/test_tax.py', 'stock/stock.go', 'stock/stock_test.go'];
export const [RUST, CI] = ['src/lib.rs', '.github/workflows/ci.yml'];

// Each step takes the files and returns them changed.

export const write = (file, text) => (files) => ({ ...files, [file]: text });

export const append = (file, text) => (files) => ({ ...files, [file]: files[file] + text });

export const swap = (file, old, text) => (files) => {
  const changed = files[file].replace(old, () => text);
  if (changed === files[file]) throw new Error(`${file} does not hold ${old}.`);
  return { ...files, [file]: changed };
};

/** Puts `rows` in place of the lines `from` to `to`, counted from 1. */
export const lines =
  (file, from, to, ...rows) =>
  (files) => ({
    ...files,
    [file]: files[file]
      .split('\n')
      .toSpliced(from - 1, to - from + 1, ...rows)
      .join('\n'),
  });

export const insert = (file, line, ...rows) => lines(file, line, line - 1, ...rows);

export const remove = (file) => (files) => Object.fromEntries(Object.entries(files).filter(([name]) => name !== file));

export const move = (file, to) => (files) => remove(file)({ ...files, [to]: files[file] });

/** A step that is made before the change, and so is part of both versions. */
export const given = (step) => Object.assign((files) => step(files), { isGiven: true });

export function versionsOf(steps) {
  const apply = (files, isGiven) =>
    steps.filter((step) => Boolean(step.isGiven) === isGiven).reduce((sofar, step) => step(sofar), files);
  const before = apply(PROJECT, true);
  return [before, apply(before, false)];
}

/** Made-up, and in pieces so that no scanner takes this file for a leak. */
export const RANDOM = [
  'q7Zk2Lm9',
  'Xw4Rt8Bn',
  '1Vc6Hy3J',
  'p5Df0Gs2',
  'Ka8Ue4Ni',
  '7Ow1Tb9M',
  'z3Ql6Cx5',
  'Er2Yh8Aj',
].join('');
export const GITHUB_TOKEN = ['ghp', RANDOM.slice(0, 36)].join('_');
export const privateKey = (body) => ['BEGIN', 'END'].map((edge) => `-----${edge} PRIVATE KEY-----`).join(`\n${body}\n`);
export const CONFLICT = [`${'<'.repeat(7)} HEAD`, 'ours', '='.repeat(7), 'theirs', `${'>'.repeat(7)} topic`];
