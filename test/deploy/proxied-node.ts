// A node that `deploy/behind-caddy` starts, with the real Caddy.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { scratchFolder } from '../support/folders.js';
import { eventually, freePort, Program } from '../support/processes.js';

/** By default Caddy asks public authorities for certificates, and listens on port 80 everywhere. */
const LOOPBACK_ONLY = [
  'local_certs',
  'ocsp_stapling off',
  'auto_https disable_redirects',
  'default_bind 127.0.0.1',
];

export interface Answer {
  readonly status: number;
  readonly body: string;
}

export class ProxiedNode {
  readonly dataDir: string;
  readonly rootCertificate: string;
  readonly url: string;
  readonly env: Record<string, string>;
  program: Program;

  private constructor(
    readonly site: string,
    users: string,
  ) {
    const folder = scratchFolder();
    this.url = `https://${site}`;
    this.dataDir = join(folder, "the node's data");
    this.rootCertificate = join(folder, 'caddy/pki/authorities/local/root.crt');
    this.env = {
      XDG_DATA_HOME: folder,
      XDG_CONFIG_HOME: folder,
      PROXY_OPTIONS: LOOPBACK_ONLY.join('\n'),
      PROXY_USERS: users,
    };
  }

  static async create(host: string, users = ''): Promise<ProxiedNode> {
    return new ProxiedNode(`${host}:${await freePort()}`, users);
  }

  launch(...flags: string[]): Program {
    const options = { command: ['deploy/behind-caddy'], env: this.env };
    const program = new Program([this.site, this.dataDir, ...flags], options);
    // It runs before the SIGKILL that ends every program, which would leave the two children.
    onTestFinished(async () => void (await program.kill('SIGTERM')));
    return (this.program = program);
  }

  async start(...flags: string[]): Promise<void> {
    this.expectConfined();
    expect(await this.launch(...flags).url()).toBe(this.url);
    await eventually(() => this.get('/health'));
  }

  /** Over HTTPS, trusting only this Caddy's own authority. */
  async get(path: string, auth?: string): Promise<Answer> {
    const ca = readFileSync(this.rootCertificate);
    const [response] = await once(
      get(this.url, { path, auth, ca, family: 4, agent: false }),
      'response',
    );
    return { status: response.statusCode, body: await text(response) };
  }

  /** From the node itself, so it needs no password. */
  async health(): Promise<unknown> {
    const { url } = JSON.parse(readFileSync(join(this.dataDir, 'running.json'), 'utf8'));
    return (await fetch(`${url}/health`)).json();
  }

  /** Caddy is not started if a change to the Caddyfile would let it out. */
  private expectConfined(): void {
    const env = { ...process.env, ...this.env, PROXY_SITE: this.url };
    const adapted = execFileSync('caddy', ['adapt', '--config', 'deploy/Caddyfile'], {
      env,
      stdio: 'pipe',
    });
    const { admin, apps } = JSON.parse(adapted.toString());
    expect(admin).toEqual({ disabled: true });
    expect(apps.pki.certificate_authorities.local.install_trust).toBe(false);
    for (const policy of apps.tls.automation.policies) {
      expect(policy).toMatchObject({
        issuers: [{ module: 'internal' }],
        disable_ocsp_stapling: true,
      });
    }
    expect(Object.values(apps.http.servers)).toMatchObject([
      {
        listen: [`127.0.0.1:${new URL(this.url).port}`],
        automatic_https: { disable_redirects: true },
      },
    ]);
  }
}
