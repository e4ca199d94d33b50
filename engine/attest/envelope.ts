// A DSSE envelope: https://github.com/secure-systems-lab/dsse
import { createHash, createPublicKey, type KeyObject, sign, verify } from 'node:crypto';

const TYPE = 'application/vnd.in-toto+json';

export function keyId(key: KeyObject): string {
  const der = (key.type === 'public' ? key : createPublicKey(key)).export({ type: 'spki', format: 'der' });
  return createHash('sha256').update(der).digest('hex');
}

const signedBytes = (payload: Buffer): Buffer =>
  Buffer.concat([Buffer.from(`DSSEv1 ${TYPE.length} ${TYPE} ${payload.length} `), payload]);

const envelope = (payload: Buffer, signature: Buffer, key: KeyObject): string =>
  JSON.stringify({
    payloadType: TYPE,
    payload: payload.toString('base64'),
    signatures: [{ keyid: keyId(key), sig: signature.toString('base64') }],
  });

export function seal(statement: object, key: KeyObject): string {
  const payload = Buffer.from(JSON.stringify(statement));
  return envelope(payload, sign(null, signedBytes(payload), key), key);
}

/** The signed text, or what is wrong. Base64 forgives stray characters, so the envelope must also be as it was written. */
export function unseal(text: string, key: KeyObject): { payload: string } | { problem: string } {
  try {
    const { payload: encoded, signatures } = JSON.parse(text);
    const [{ keyid, sig }] = signatures;
    if (keyid !== keyId(key))
      return { problem: 'names another key as its signer. If you trust that one, give it as --key' };
    const [payload, signature] = [Buffer.from(encoded, 'base64'), Buffer.from(sig, 'base64')];
    const isWhole = text === envelope(payload, signature, key) && verify(null, signedBytes(payload), key, signature);
    return isWhole ? { payload: payload.toString() } : { problem: 'was altered after it was signed' };
  } catch {
    return { problem: 'is not a signed envelope' };
  }
}
