import { isIP } from 'node:net';
import { isLoopback } from '../gateway/edge/addresses.js';
import type { CertificateFiles } from './certificate-files.js';

/** Where a gateway listens, and how it is reached. */
export interface BoundGateway {
  readonly ip: string;
  readonly port: number;
  readonly scheme: 'http' | 'https';
  /** The host names by which other machines know it. */
  readonly names: () => readonly string[];
}

/** `host` is what the operator told it to listen on. */
export function boundGateway(
  { ip, port }: { ip: string; port: number },
  host: string,
  certificate: CertificateFiles | undefined,
): BoundGateway {
  const given = isIP(host) === 0 ? [host.toLowerCase()] : [];
  const names = (): string[] => {
    // No name in a certificate leads another machine to loopback.
    const certified = isLoopback(ip) ? [] : (certificate?.names ?? []);
    return [...new Set([...given, ...certified])].filter((name) => name !== 'localhost');
  };
  return { ip, port, scheme: certificate === undefined ? 'http' : 'https', names };
}
