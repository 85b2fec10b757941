// Messages quote what they were given, and a secret may be given in the wrong place.

const HIDDEN = '[hidden]';
/** None takes a quote or a backslash, so a line of JSON stays JSON. */
const SECRETS = [
  /(xudanu1-)[\w-]{64,}/g,
  /(:\/\/)[^\s/"\\]+(?=@)/g,
  /((?:^|[\s'"]))[^\s/'"\\:]+:[^\s/'"\\]+(?=@)/g,
  /((?:[?&]|--)(?:ticket|tok\w*|password)=)[^\s&'"\\]+/gi,
];

/** Hides invites, a URL's user and password, and a ticket or token in a query or a flag. */
export function redacted(text: string): string {
  return SECRETS.reduce((rest, secret) => rest.replace(secret, `$1${HIDDEN}`), text);
}
