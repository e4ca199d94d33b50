// What a secret looks like, and keeping it out of logs and reports.

export const TOKENS: [string, RegExp][] = [
  ['A GitHub token', /\b(?:gh[pousr]_[A-Za-z0-9]{36,255}|github_pat_\w{60,255})/g],
  ['A GitLab token', /\bglpat-[\w-]{20,255}/g],
  ['An npm token', /\bnpm_[A-Za-z0-9]{36}\b/g],
  ['A PyPI token', /\bpypi-AgE[\w-]{50,255}/g],
  ['An AWS access key', /\b(?:AKIA|ASIA)[A-Z2-7]{16}\b/g],
  ['An Anthropic key', /\bsk-ant-[a-z]{3,5}\d\d-[\w-]{40,255}/g],
  ['An OpenAI key', /\bsk-(?:(?:proj|svcacct|admin)-[\w-]{40,255}|[A-Za-z0-9]{48}\b)/g],
  ['A Slack token', /\bxox[abeprs]-\d{8,14}-[\w-]{20,255}/g],
  ['A Slack webhook', /\bhooks\.slack\.com\/services\/T\w{8,12}\/B\w{8,12}\/\w{24}/g],
  ['A Stripe key', /\b[sr]k_live_[A-Za-z0-9]{20,255}/g],
  ['A Google key', /\b(?:AIza[\w-]{35}|GOCSPX-[\w-]{28})(?![\w-])/g],
  ['A SendGrid key', /\bSG\.[\w-]{22}\.[\w-]{43}/g],
  ['A Hugging Face token', /\bhf_[A-Za-z]{34}\b/g],
  ['A Shopify token', /\bshp(?:at|ca|pa|ss)_[a-f0-9]{32}\b/g],
  ['An Azure storage key', /\bAccountKey=(?!Eby8vdM0)[A-Za-z0-9+/]{86}==/g],
];

const MASK = '[masked]';
const SECRET_NAME = /(?:KEY|TOKEN|SECRET|PASSWORD|PASSWD|CREDENTIALS?)$/i;
/** Each keeps its first group. A gate must be sure, and a mask need not be. */
const BY_CONTEXT = [
  /(:\/\/[^\s:/@'"]{0,64}:)[^\s/@'"]{3,128}(?=@)/g,
  /(\bBearer )[\w.+/=-]{16,2000}/g,
  /((?:_KEY|TOKEN|SECRET|PASSWORD)=\\?["']?)[^\s"'\\]{8,500}/g,
  /(-----BEGIN [A-Z ]{0,10}PRIVATE KEY-----)(?:[\w+/=\s:,]|\\+[nr]){1,8000}(?=-----END|$)/g,
  // A line of such a key that came apart from its first.
  /^()(?![\da-f]+$)[A-Za-z0-9+/]{64,76}={0,2}$/gm,
];

let ownSecrets: string[] | undefined;

/** The text without well-known tokens, or the value of any variable of this process that is named like a secret. */
export function masked(text: string): string {
  ownSecrets ??= Object.entries(process.env).flatMap(([name, value = '']) =>
    SECRET_NAME.test(name) && value.length >= 8 ? [value] : [],
  );
  let safe = text;
  for (const value of ownSecrets) safe = safe.replaceAll(value, MASK);
  for (const [, pattern] of TOKENS) safe = safe.replace(pattern, MASK);
  for (const pattern of BY_CONTEXT) safe = safe.replace(pattern, `$1${MASK}`);
  return safe;
}
