// Commands load when they run, so that a mistyped flag does not wait for libp2p.
import { Command, InvalidArgumentError, Option } from 'commander';
import { AddressError, parseMultiaddr, parsePeer } from '../../transport/address.js';
import { OriginError, parseOrigin } from '../gateway/edge/origins.js';
import { PUBLIC_ACCESSES } from '../gateway/visitor.js';
import { addBackupCommands } from './backup-program.js';
import { addClusterCommand } from './cluster-program.js';
import { readFlagsFromEnvironment } from './environment.js';
import { addFederationCommands } from './federation-program.js';
import { DEFAULT_ADDRESS } from './gateway-address.js';
import { addLibraryCommands } from './library/program.js';
import { redacted } from './redaction.js';
import type { RunFlags } from './run.js';
import { addSimulateCommand } from './simulate-program.js';
import { VERSION } from './version.js';

const ENVIRONMENT_HELP = `Each flag is also read from the environment, as in XUDANU_TLS_CERT; separate repeated
values by commas. XUDANU_ADDR and XUDANU_DATA_DIR stand for the arguments.`;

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

  const run = xudanu
    .command('run')
    .description('serve a node until Ctrl-C or SIGTERM')
    .argument('[addr]', `host:port of the gateway; port 0 picks one (default: ${DEFAULT_ADDRESS})`)
    .argument('[data-dir]', 'initialized if empty; without one, the node runs in memory')
    .option(
      '--peer <addr>',
      "another node's gateway (host, host:port or URL) or multiaddr, to follow and to approve as a voter; repeatable, and remembered",
      each(parsePeer),
    )
    .addOption(
      new Option(
        '--federation-mode <mode>',
        'the mode of a federation that this node founds (default: closed)',
      ).choices(['closed', 'open']),
    )
    .addOption(
      new Option(
        '--public <access>',
        'what clients with no account may do (default: write on loopback, and otherwise read)',
      ).choices(PUBLIC_ACCESSES),
    )
    .option(
      '--allow-origin <origin>',
      "let web pages of this origin use the node, beside its own and the voters'; repeatable",
      each(parseOrigin),
    )
    .option('--tls-cert <pem>', 'serve HTTPS with this certificate chain; reloaded when it changes')
    .option('--tls-key <pem>', "the certificate's private key")
    .option('--invite <token>', 'join the federation that issued this token')
    .option('--name <label>', "a label for this node, in its log and in other members' status")
    .option('--static-dir <dir>', 'serve this folder at /, in place of the web app')
    .option(
      '--p2p-listen <multiaddr>',
      "where libp2p listens; repeatable (default: free ports of the gateway's host)",
      each(parseMultiaddr),
    )
    .option(
      '--p2p-announce <multiaddr>',
      'what to tell peers in place of the addresses listened on; repeatable',
      each(parseMultiaddr),
    )
    .addOption(
      new Option('--log-level <level>', 'the least that is logged (default: info)').choices([
        'debug',
        'info',
        'warn',
        'error',
      ]),
    )
    .addOption(
      new Option(
        '--log-format <format>',
        '(default: text on a terminal, and otherwise json)',
      ).choices(['json', 'text']),
    )
    .addHelpText('after', `\n${ENVIRONMENT_HELP}`)
    .action(async (first: string | undefined, second: string | undefined, flags: RunFlags) =>
      (await import('./run.js')).run(first, second, flags),
    );
  readFlagsFromEnvironment(run);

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

/** Collects the values of a flag that may be given several times, or as a list. */
function each<T>(parse: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => {
    try {
      return [
        ...earlier,
        ...text
          .trim()
          .split(/\s*[,\s]\s*/)
          .map((one) => parse(one)),
      ];
    } catch (error) {
      const isMistyped = error instanceof AddressError || error instanceof OriginError;
      throw isMistyped ? new InvalidArgumentError(error.message) : error;
    }
  };
}
