// The commands, run in this process against a gateway on loopback.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Writable } from 'node:stream';
import { Command } from 'commander';
import sharp from 'sharp';
import { expect } from 'vitest';
import { addLibraryCommands } from '../../src/cli/library/program.js';
import { front, TOKEN } from '../gateway/served.js';
import { Client } from '../support/client.js';
import { Cluster } from '../support/cluster.js';
import { scratchFolder } from '../support/folders.js';

export class Capture extends Writable {
  text = '';

  constructor(readonly isTTY = false) {
    super();
  }

  override _write(chunk: Buffer, _: string, done: () => void): void {
    this.text += chunk.toString();
    done();
  }
}

export async function run(args: readonly unknown[], isTerminal = false) {
  const streams = { stdout: new Capture(isTerminal), stderr: new Capture() };
  const program = new Command().exitOverride().configureOutput({ writeErr() {} });
  addLibraryCommands(program, streams);
  const error = await program.parseAsync(args.map(String), { from: 'user' }).then(
    () => undefined,
    (failure: Error) => failure.message,
  );
  return { error, stdout: streams.stdout.text, stderr: streams.stderr.text };
}

export async function shellAt(member, options = {}) {
  const { url } = await front(member, options);
  const client = await Client.connect(url);
  const target = ['--url', url, '--token', TOKEN];
  const xudanu = (...args: unknown[]) => run([...args, ...target]);
  const json = async (...args: unknown[]) => {
    const { error, stdout, stderr } = await xudanu(...args, '--json');
    expect(error, stderr).toBeUndefined();
    return JSON.parse(stdout);
  };
  /** Of all works, sorted. */
  const texts = async (): Promise<string[]> => {
    const { works } = await json('list');
    const read = works.map(async ({ work_id }) => (await xudanu('cat', work_id)).stdout);
    return (await Promise.all(read)).sort();
  };
  return { member, url, target, client, xudanu, json, texts };
}

export async function shell(options = {}) {
  const cluster = new Cluster();
  const [member] = await cluster.mesh('a');
  return { cluster, ...(await shellAt(member, options)) };
}

type Files = Record<string, string | Uint8Array>;

export function folderOf(files: Files, folder = scratchFolder()): string {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function filesIn(folder: string, encoding: BufferEncoding = 'utf8'): Record<string, string> {
  const names = readdirSync(folder, { recursive: true }) as string[];
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(
    files.map((name) => [name, readFileSync(join(folder, name), encoding)]),
  );
}

export function picture(background: string): Promise<Buffer> {
  return sharp({ create: { width: 2, height: 2, channels: 3, background } })
    .png()
    .toBuffer();
}
