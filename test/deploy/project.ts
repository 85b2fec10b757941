// An empty project, into which a user installs the package.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { scratchFolder } from '../support/folders.js';

/** A user's shell has none of our tools on its PATH. */
const USER_PATH = (process.env.PATH ?? '')
  .split(delimiter)
  .filter((folder) => !folder.includes('node_modules'))
  .join(delimiter);

export class Project {
  readonly folder = scratchFolder();
  /** The Node.js that `node` and the package's commands run on. */
  node = process.execPath;

  constructor() {
    writeFileSync(join(this.folder, 'package.json'), '{"private":true,"type":"module"}\n');
  }

  get env(): NodeJS.ProcessEnv {
    return { ...process.env, PATH: dirname(this.node) + delimiter + USER_PATH };
  }

  command(name: string): string {
    return join(this.folder, 'node_modules/.bin', name);
  }

  async run(file: string, ...args: string[]): Promise<string> {
    return outputOf(file, args, { cwd: this.folder, env: this.env });
  }

  async install(...packages: string[]): Promise<void> {
    await this.run('npm', 'install', '--no-audit', '--no-fund', ...packages);
  }
}

export async function packedTarball(): Promise<string> {
  const folder = scratchFolder();
  const name = await outputOf('npm', ['pack', '--silent', '--pack-destination', folder]);
  return join(folder, name.trim());
}

/** Of a new repository that holds the working tree, so that what is not yet committed counts. */
export async function gitUrl(): Promise<string> {
  const cwd = scratchFolder();
  const listed = await outputOf('git', [
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  ]);
  for (const file of listed.split('\0').filter(existsSync)) cpSync(file, join(cwd, file));
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@localhost'];
  await outputOf('git', ['init'], { cwd });
  await outputOf('git', ['add', '--all'], { cwd });
  await outputOf('git', [...author, 'commit', '--quiet', '--no-gpg-sign', '--message', 'Copy'], {
    cwd,
  });
  return `git+${pathToFileURL(cwd).href}`;
}

async function outputOf(file: string, args: string[], options: object = {}): Promise<string> {
  try {
    return (await promisify(execFile)(file, args, options)).stdout;
  } catch (error) {
    // The compiler's findings are on standard output.
    throw new Error(`${error.message}${error.stdout}`, { cause: error });
  }
}
