import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus, loadavg, release, totalmem, type } from 'node:os';
import { VERSION } from '../../src/cli/version.js';
import { peerVersions } from '../peers/installation.js';
import { settings } from './settings.js';

/** What a reader needs to know of a run, to judge its figures. */
export interface Conditions {
  readonly date: string;
  readonly quick: boolean;
  readonly profiled: boolean;
  readonly hardware: { readonly cpu: string; readonly cores: number; readonly memoryGB: number };
  readonly system: string;
  /** Over the minute before the run. */
  readonly loadAverage: number;
  readonly versions: Readonly<Record<string, string>>;
}

export function conditions(): Conditions {
  const { isQuick, profileFolder } = settings();
  return {
    date: new Date().toISOString(),
    quick: isQuick,
    profiled: profileFolder !== undefined,
    hardware: {
      cpu: cpus()[0]?.model.trim() ?? 'an unknown processor',
      cores: availableParallelism(),
      memoryGB: Math.round(totalmem() / 1e8) / 10,
    },
    system: `${type()} ${release()} ${process.arch}`,
    loadAverage: loadavg()[0] ?? 0,
    versions: { xudanu: ownVersion(), node: process.versions.node, ...peerVersions() },
  };
}

function ownVersion(): string {
  const { status, stdout } = spawnSync('git', ['describe', '--always', '--dirty'], {
    cwd: import.meta.dirname,
    encoding: 'utf8',
  });
  return status === 0 ? `${VERSION} (${stdout.trim()})` : VERSION;
}
