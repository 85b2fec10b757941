import type { Command } from 'commander';
import type { BackupFlags } from './backup.js';

export function addBackupCommands(xudanu: Command): void {
  xudanu
    .command('backup')
    .description('write all of a running or stopped node, with its keys, to one file')
    .argument('<file>', 'an earlier backup of that name is replaced, and no other file')
    .option('--data-dir <dir>', "the node's data directory (default: ./data)")
    .option('--url <url>', "the node's gateway, in place of --data-dir: https, or on loopback")
    .option('--token-file <file>', "the node's admin.token, with --url")
    .option('--token <token>', 'the same, as text (default: $XUDANU_TOKEN)')
    .option('--json', 'print JSON')
    .action(async (file: string, flags: BackupFlags) =>
      (await import('./backup.js')).backup(file, flags),
    );

  xudanu
    .command('restore')
    .description('make a data directory from a backup; the node it was taken of must be stopped')
    .argument('<file>')
    .argument('<data-dir>', 'absent or empty')
    .option('--json', 'print JSON')
    .action(async (file: string, path: string, flags: { json?: boolean }) =>
      (await import('./restore.js')).restore(file, path, flags),
    );
}
