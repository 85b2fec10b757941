// The built program, as real processes on loopback.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, vi } from 'vitest';
import { Client } from './client.js';
import { scratchFolder } from './folders.js';

export const MAIN = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

/** Waits until a check stops throwing. The timeout only bounds a failure. */
export function eventually(check) {
  return vi.waitFor(check, { timeout: 90_000, interval: 25 });
}

// Ports below the system's own range, in a stretch for each worker: a port that a stopped node
// must get back cannot be given to another socket meanwhile.
let nextPort = 15_000 + 1000 * Number(process.env.VITEST_POOL_ID ?? 0);

export async function freePort() {
  for (;;) {
    const port = nextPort++;
    const server = createServer();
    const isFree = await new Promise((resolve) => {
      server.once('error', () => resolve(false));
      server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
    });
    if (isFree) return port;
  }
}

export class Program {
  stdout = '';
  stderr = '';
  readonly child;
  readonly exited;

  constructor(args, { nodeFlags = [], env = {}, command = undefined } = {}) {
    const [file, ...leading] = command ?? [process.execPath, ...nodeFlags, MAIN];
    this.child = spawn(file, [...leading, ...args], { env: { ...process.env, ...env } });
    this.child.stdout.on('data', (data) => (this.stdout += data));
    this.child.stderr.on('data', (data) => (this.stderr += data));
    this.exited = new Promise((resolve) => this.child.on('close', resolve));
    onTestFinished(() => this.kill('SIGKILL').then(() => {}));
  }

  get logs() {
    const lines = this.stderr.split('\n').slice(0, -1);
    return lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
  }

  kill(signal) {
    this.child.kill(signal);
    return this.exited;
  }

  /** The URL that `run` prints once it serves. */
  async url() {
    let isOver = false;
    void this.exited.then(() => (isOver = true));
    await eventually(() => expect(isOver || this.stdout.includes('\n')).toBe(true));
    if (isOver) throw new Error(`the node exited: ${this.stderr}`);
    return this.stdout.trim();
  }
}

export async function xudanu(...args) {
  const program = new Program(args);
  return { code: await program.exited, stdout: program.stdout, stderr: program.stderr };
}

/** A data directory and a port, at which a node can be started again and again. */
export class Host {
  program;
  private constructor(
    readonly dataDir,
    readonly port,
  ) {}

  static async create() {
    return new Host(join(scratchFolder(), 'data'), await freePort());
  }

  static many(count) {
    return Promise.all(Array.from({ length: count }, () => Host.create()));
  }

  /** Running nodes that all name each other, once all are voters. */
  static async mesh(count) {
    const hosts = await Host.many(count);
    const flagsFor = (host) => hosts.flatMap((at) => (at === host ? [] : ['--peer', at.address]));
    await Promise.all(hosts.map((host) => host.start(...flagsFor(host))));
    await allShow(hosts, { role: 'voter', members: count, voters: count, peers: count - 1 });
    return hosts;
  }

  get address() {
    return `127.0.0.1:${this.port}`;
  }

  get url() {
    return `http://${this.address}`;
  }

  start(...flags) {
    return this.startWith({}, ...flags);
  }

  async startWith(options, ...flags) {
    this.program = new Program(['run', this.address, this.dataDir, ...flags], options);
    await this.program.url();
    return this;
  }

  async stop() {
    expect(await this.program.kill('SIGTERM'), this.program.stderr).toBe(0);
  }

  /** Initializes the directory, and gives the node's id. */
  async init() {
    return /[0-9a-f]{64}/.exec((await xudanu('init', this.dataDir)).stdout)[0];
  }

  connect() {
    return Client.connect(this.url);
  }

  /** A client that is signed in as the operator. */
  async operator() {
    const client = await Client.open(this.url);
    const Password = readFileSync(join(this.dataDir, 'admin.token'), 'utf8').trim();
    await client.call('session_authenticate', { club_id: 1001, credential: { Password } });
    return client;
  }

  /** Runs a `federation` command at this node. */
  federation(...args) {
    return xudanu('federation', ...args, '--data-dir', this.dataDir);
  }

  async id() {
    return (await this.health()).node_id;
  }

  async health() {
    return (await fetch(`${this.url}/health`)).json();
  }

  async metric(name) {
    const lines = (await (await fetch(`${this.url}/metrics`)).text()).split('\n');
    return Number(lines.find((line) => line.startsWith(`${name} `)).slice(name.length));
  }

  /** The multiaddrs that it gives its peers, each with its peer id. */
  multiaddrs() {
    return eventually(() => this.program.logs.find((log) => log.msg === 'serving').addresses);
  }

  async expectVerified() {
    expect(await xudanu('verify', this.dataDir)).toMatchObject({ code: 0, stderr: '' });
  }
}

export function sameDigest(hosts) {
  return eventually(async () => {
    const digests = await Promise.all(hosts.map(async (host) => (await host.health()).digest));
    expect(new Set(digests).size).toBe(1);
  });
}

/** Waits until each node's /health has these fields, and all are in one federation. */
export function allShow(hosts, fields) {
  return eventually(async () => {
    const healths = await Promise.all(hosts.map((host) => host.health()));
    const { federation_id } = healths[0];
    expect(healths).toMatchObject(hosts.map(() => ({ federation_id, ...fields })));
  });
}

export function peerCounts(hosts, counts) {
  return eventually(async () => {
    const healths = await Promise.all(hosts.map((host) => host.health()));
    expect(healths.map((health) => health.peers)).toEqual(counts);
  });
}
