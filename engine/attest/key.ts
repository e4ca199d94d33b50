// The key that signs a repository's evidence. It is made at first use, and stays beside the journal.
import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { decode, readBytes } from '../input/encoding.ts';
import { writeText } from '../journal/atomic-file.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';

export const keyFile = ({ stateDir }: Project): string => path.join(stateDir, 'signing-key.pem');

function readKey(file: string, create: (pem: string) => KeyObject): KeyObject {
  const { text } = decode(readBytes(file, 16_384), file);
  const refusal = new Refusal(
    `${file} holds no Ed25519 key in PEM form. Put the right file there, or move this one away.`,
  );
  let key: KeyObject;
  try {
    key = create(text);
  } catch {
    throw refusal;
  }
  if (key.asymmetricKeyType !== 'ed25519') throw refusal;
  return key;
}

/** Needs the sprint lock. */
export async function signingKey(project: Project): Promise<KeyObject> {
  const file = keyFile(project);
  if (!fs.existsSync(file)) {
    const pem = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
    await writeText(file, String(pem), 0o600);
  }
  return readKey(file, createPrivateKey);
}

/** The key in `file`, or else this repository's own. A note never vouches for itself. */
export function trustedKey(project: Project, file?: string): KeyObject {
  if (file === undefined && !fs.existsSync(keyFile(project))) {
    throw new Refusal(
      'Nothing has been signed in this clone, so it has no key. Where the sprint ran, save the output of `paceline attest key`, and give that file as --key.',
    );
  }
  return readKey(file ?? keyFile(project), createPublicKey);
}
