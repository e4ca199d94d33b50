// Not secretlint 12: each call is slower than the last (100 small files took 0.3 s, the next 1,000 took 27 s), which a
// server that lives for days cannot have, and it misses PKCS#8 ed25519 keys, AWS key ids and assigned passwords.

import { TOKENS } from '../../secrets.ts';
import { type Gate, type Side, touchedMatches } from '../change/change.ts';
import { type Mark, newMarks } from '../change/marks.ts';
import { isProgram } from '../syntax/source.ts';

const PRIVATE_KEY = /-----BEGIN (?:[A-Z]{2,9} )?PRIVATE KEY(?: BLOCK)?-----/g;
const URL_PASSWORD = /:\/\/[^\s:/@'"]{0,64}:([^\s/@'"]{6,128})@([\w.-]{1,255})/g;
const ASSIGNED =
  /(?:password|passwd|secret|token|(?:api|access|secret|private|signing)[_-]?key)["']?(?:: ?&?str(?:ing)?)? {0,20}(?::=|=>|[:=]) {0,20}(["'`]?)([\w+/=!@#%^&*~.-]{12,200})(["'`]|$)/gim;
const BEARER = /\bBearer ([\w.+/=-]{24,500})/g;
const ENV_KEY = /^(?!\w{0,60}(?:PUBLI|SITE))\w{1,60}_KEY=["']?([\w+/=-]{24,200})/gm;
const PLACEHOLDER =
  /example|sample|dummy|fake|placeholder|change.?(?:me|this|it)|your|redacted|replace|insert|xxxx|123456|abcdef|(.)\1{5}|\.\.\./i;
const NOT_A_PASSWORD = /pass|secret|test|token|[$<{[%*]/i;
const NOWHERE = /^(?:[\w-]+|127\.[\d.]+|0\.0\.0\.0)$|(?:^|\.)(?:example|test|invalid|localhost|local|host)(?:\.\w+)?$/i;
const ILLUSTRATES = /\.(?:mdx?|markdown|rst|txt|html)$|example|sample|template|(?:^|\/)docs?\//i;

/** Words and names change between letters, capitals and digits far less often than random text does. */
function looksRandom(value: string): boolean {
  const runs = value.match(/[A-Z]?[a-z]+|[A-Z]+|\d+/g) ?? [];
  return /\d/.test(value) && /[a-z]/i.test(value) && runs.length > value.length / 3;
}

function secrets(side: Side): Mark[] {
  const { text } = side;
  const found = new Map<string, Mark>();
  const add = (what: string, offset: number, key: string): void => {
    if (!found.has(key)) found.set(key, { offset, key, isExact: true, message: `${what} is written into the file.` });
  };
  for (const [what, pattern] of TOKENS) {
    for (const { 0: token, index } of touchedMatches(side, text, pattern))
      if (!PLACEHOLDER.test(token)) add(what, index, token);
  }
  for (const { index } of text.matchAll(PRIVATE_KEY)) {
    const [body = ''] = text.slice(index + 27, index + 400).split('-----END');
    const key = body.match(/[A-Za-z0-9+/]{60,}/g)?.join('');
    // A server's tests need a key to speak TLS with, and keep it in a file of its own.
    const isFixture = side.isTest && /\.(?:pem|key)$/.test(side.file);
    if (key && !isFixture && !/example|xxxx/i.test(key)) add('A private key', index, key.slice(0, 120));
  }
  // What follows is told by its look alone, and tests and manuals are full of made-up passwords.
  if (side.isTest || side.isGenerated || ILLUSTRATES.test(side.file)) return [...found.values()];
  const isMadeUp = (value: string): boolean =>
    PLACEHOLDER.test(value) || NOT_A_PASSWORD.test(value.replace(/(?<=.)[%*]/g, ''));
  for (const { 1: password = '', 2: host = '', index } of touchedMatches(side, text, URL_PASSWORD)) {
    if (!isMadeUp(password) && !NOWHERE.test(host) && /\d/.test(password))
      add('A URL with a password', index, password);
  }
  for (const { 1: quote, 2: value = '', index } of touchedMatches(side, text, ASSIGNED)) {
    const isPublic = /^(?:pk_|0x)/.test(value);
    if ((quote || !isProgram(side)) && looksRandom(value) && !isMadeUp(value) && !isPublic)
      add('A password or key', index, value);
  }
  const unnamed = /(?:^|\/)\.env[\w.]*$/.test(side.file) ? ENV_KEY : BEARER;
  for (const { 1: value = '', index } of touchedMatches(side, text, unnamed)) {
    if (looksRandom(value) && !isMadeUp(value) && !value.startsWith('pk_')) add('A password or key', index, value);
  }
  return [...found.values()];
}

export const secret: Gate = (change) => newMarks(change, secrets);
