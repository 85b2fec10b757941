import type { X509Certificate } from 'node:crypto';
import type { Certificate, Pems } from '../gateway/edge/certificate.js';
import { type Log, messageOf } from '../runtime/log.js';
import { checkPems, type PemPaths, readPems } from './pem-pair.js';
import { isOpenToAll } from './secret-files.js';

/** The files are read again, since a watch would stay on the file that a link used to name. */
const POLL_MS = 1000;

export interface TlsFlags {
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

/** The last good pair that `--tls-cert` and `--tls-key` held. */
export class CertificateFiles implements Certificate {
  pems: Pems;
  private leaf: X509Certificate;
  /** Why the files are not in use, so that it is said once. */
  private fault: string | undefined;
  private readonly subscribers = new Set<(pems: Pems) => void>();

  constructor(
    private readonly paths: PemPaths,
    private readonly log: Log,
  ) {
    this.pems = readPems(paths);
    this.leaf = checkPems(paths, this.pems);
    this.warnOfSurprises();
  }

  /** Follows the files for the life of the process. Without the flags there are none. */
  static follow({ tlsCert, tlsKey }: TlsFlags, log: Log): CertificateFiles | undefined {
    if (tlsCert === undefined && tlsKey === undefined) return undefined;
    if (tlsCert === undefined || tlsKey === undefined) {
      throw new Error('--tls-cert and --tls-key go together; give both');
    }
    const files = new CertificateFiles({ cert: tlsCert, key: tlsKey }, log);
    setInterval(() => files.reload({ isAsked: false }), POLL_MS).unref();
    process.on('SIGHUP', () => files.reload({ isAsked: true }));
    return files;
  }

  /** The host names that it is for, without wildcards. */
  get names(): string[] {
    const entries = this.leaf.subjectAltName?.split(', ') ?? [];
    return entries.flatMap((entry) => /^DNS:([\w.-]+)$/.exec(entry)?.[1]?.toLowerCase() ?? []);
  }

  subscribe(replaced: (pems: Pems) => void): () => void {
    this.subscribers.add(replaced);
    return () => this.subscribers.delete(replaced);
  }

  /** When the operator asks, the outcome is logged even if it is no news. */
  reload({ isAsked }: { isAsked: boolean }): void {
    try {
      const pems = readPems(this.paths);
      if (isAsked || pems.cert !== this.pems.cert || pems.key !== this.pems.key) this.adopt(pems);
      this.fault = undefined;
    } catch (error) {
      const fault = messageOf(error);
      if (isAsked || fault !== this.fault)
        this.log.warn({}, `${fault}; keeping the last good pair`);
      this.fault = fault;
    }
  }

  private adopt(pems: Pems): void {
    this.leaf = checkPems(this.paths, pems);
    this.pems = pems;
    for (const replaced of this.subscribers) replaced(pems);
    this.log.info({ valid_to: this.leaf.validTo }, 'loaded the TLS certificate');
    this.warnOfSurprises();
  }

  private warnOfSurprises(): void {
    const { paths, leaf, log } = this;
    if (Date.parse(leaf.validTo) < Date.now()) {
      log.warn({}, `the certificate in ${paths.cert} expired on ${leaf.validTo}`);
    }
    if (isOpenToAll(paths.key)) log.warn({}, `${paths.key} is open to every user; chmod 600 it`);
  }
}
