import { type Command, InvalidArgumentError, Option } from 'commander';
import { AddressError, parseMultiaddr, parsePeer } from '../../transport/address.js';
import { OriginError, parseOrigin } from '../gateway/edge/origins.js';
import { PUBLIC_ACCESSES } from '../gateway/visitor.js';
import { alsoFromEnvironment } from './environment.js';
import { DEFAULT_ADDRESS } from './gateway-address.js';
import type { RunFlags } from './run.js';

const ENVIRONMENT_HELP = `Each flag is also read from the environment, as in XUDANU_TLS_CERT; separate repeated
values by commas. XUDANU_ADDR and XUDANU_DATA_DIR stand for the arguments.`;

export function addRunCommand(xudanu: Command): void {
  const run = xudanu
    .command('run')
    .description('serve a node until Ctrl-C or SIGTERM')
    .argument('[addr]', `host:port of the gateway; port 0 picks one (default: ${DEFAULT_ADDRESS})`)
    .argument('[data-dir]', 'initialized if empty; without one, the node runs in memory')
    .addHelpText('after', `\n${ENVIRONMENT_HELP}`)
    .action(async (first: string | undefined, second: string | undefined, flags: RunFlags) =>
      (await import('./run.js')).run(first, second, flags),
    );
  for (const option of runFlags()) run.addOption(alsoFromEnvironment(option));
}

function runFlags(): Option[] {
  return [
    new Option(
      '--peer <addr>',
      "another node's gateway (host, host:port or URL) or multiaddr, to follow and to approve as a voter; repeatable, and remembered",
    ).argParser(each(parsePeer)),
    new Option(
      '--federation-mode <mode>',
      'the mode of a federation that this node founds (default: closed)',
    ).choices(['closed', 'open']),
    new Option(
      '--public <access>',
      'what clients with no account may do (default: write on loopback, and otherwise read)',
    ).choices(PUBLIC_ACCESSES),
    new Option(
      '--allow-origin <origin>',
      "let web pages of this origin use the node, beside its own and the voters'; repeatable",
    ).argParser(each(parseOrigin)),
    new Option(
      '--tls-cert <pem>',
      'serve HTTPS with this certificate chain; reloaded when it changes',
    ),
    new Option('--tls-key <pem>', "the certificate's private key"),
    new Option('--invite <token>', 'join the federation that issued this token'),
    new Option('--name <label>', "a label for this node, in its log and in other members' status"),
    new Option('--static-dir <dir>', 'serve this folder at /, in place of the web app'),
    new Option(
      '--p2p-listen <multiaddr>',
      "where libp2p listens; repeatable (default: free ports of the gateway's host)",
    ).argParser(each(parseMultiaddr)),
    new Option(
      '--p2p-announce <multiaddr>',
      'what to tell peers in place of the addresses listened on; repeatable',
    ).argParser(each(parseMultiaddr)),
    new Option('--log-level <level>', 'the least that is logged (default: info)').choices([
      'debug',
      'info',
      'warn',
      'error',
    ]),
    new Option(
      '--log-format <format>',
      '(default: text on a terminal, and otherwise json)',
    ).choices(['json', 'text']),
  ];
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
