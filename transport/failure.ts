const CAUSES = new Map([
  [
    'DEPTH_ZERO_SELF_SIGNED_CERT',
    'its certificate is self-signed; use an invite or its IP address, or set NODE_EXTRA_CA_CERTS',
  ],
  ['EACCES', 'permission denied'],
  ['EADDRINUSE', 'the port is in use'],
  ['EADDRNOTAVAIL', 'this machine has no such address'],
  ['ECONNREFUSED', 'connection refused'],
  ['ECONNRESET', 'connection reset'],
  ['EHOSTUNREACH', 'no route to the host'],
  ['ENETUNREACH', 'no route to the network'],
  ['ENOTFOUND', 'the name does not resolve'],
]);
const CAUSE_CHARACTERS_MAX = 200;

/** One short line on why a socket failed. A library's message may quote what a peer sent. */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return 'unknown error';
  const known = 'code' in error ? CAUSES.get(String(error.code)) : undefined;
  const text = known ?? (error.message || error.name);
  return text
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, CAUSE_CHARACTERS_MAX);
}
