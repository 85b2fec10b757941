// Commands load when they run, so that a mistyped flag does not wait for libp2p.
import { Command } from 'commander';
import { addBackupCommands } from './backup-program.js';
import { addClusterCommand } from './cluster-program.js';
import { addFederationCommands } from './federation-program.js';
import { addLibraryCommands } from './library/program.js';
import { redacted } from './redaction.js';
import { addRunCommand } from './run-program.js';
import { addSimulateCommand } from './simulate-program.js';
import { VERSION } from './version.js';

export function program(): Command {
  const xudanu = new Command('xudanu')
    .description('A federated, conflict-preserving hypertext store.')
    .version(VERSION)
    // Commander puts its suggestion on a line of its own.
    .configureOutput({
      outputError: (text, write) => write(`${redacted(text).trim().replaceAll('\n', ' ')}\n`),
    });

  xudanu
    .command('init')
    .description('make a data directory, with a new identity')
    .argument('<data-dir>')
    .action(async (path: string) => (await import('./init.js')).init(path));

  addRunCommand(xudanu);

  xudanu
    .command('verify')
    .description("check every hash, signature, certificate and index of a stopped node's directory")
    .argument('<data-dir>')
    .option('--repair', 'rebuild what is derived, and have what is damaged fetched from peers')
    .option('--json', 'print the findings as JSON')
    .action(async (path: string, flags: { json?: boolean; repair?: boolean }) =>
      (await import('./verify.js')).verify(path, flags),
    );

  addBackupCommands(xudanu);
  addLibraryCommands(xudanu);
  addFederationCommands(xudanu);
  addClusterCommand(xudanu);
  addSimulateCommand(xudanu);
  return xudanu;
}
