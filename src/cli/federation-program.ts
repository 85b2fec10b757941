import { Command, Option } from 'commander';
import type * as Commands from './federation.js';
import { parsePolicyValue, parseSeconds } from './quantities.js';

const POLICIES = `
Policies:
  mode             closed or open
  admit-approvals  how many voters must approve a newcomer to a closed federation
  max-work-size    the largest work, in code points
  max-blob-size    the largest blob, in bytes
  write-quota      bytes a minute that are taken from each member, or none
  guest-quota      the same, for those who joined an open federation unapproved

Sizes may have a unit, as in 500kB or 4MiB.`;

const MOTIONS = {
  admit: 'approve a node as a replica, by its whole id',
  promote: 'approve giving a member a vote',
  demote: "approve taking a voter's vote",
  expel: 'approve putting a member out',
} as const;

type Action = (commands: typeof Commands, flags: Commands.Flags, args: string[]) => Promise<void>;

export function addFederationCommands(xudanu: Command): void {
  const federation = xudanu
    .command('federation')
    .description('see and change the membership and policy, at a running node')
    .option('--data-dir <dir>', "the node's data directory (default: ./data)")
    .option('--url <url>', "the node's gateway, in place of --data-dir")
    .option('--token-file <file>', "the node's admin.token, with --url")
    .option('--token <token>', 'the same, as text (default: $XUDANU_TOKEN)')
    .option('--json', 'print JSON')
    .configureHelp({ showGlobalOptions: true });
  const add = (usage: string, description: string, action: Action): Command => {
    const command = federation.command(usage).description(description);
    return command.action(async () =>
      action(await import('./federation.js'), command.optsWithGlobals(), command.args),
    );
  };
  const force = (): Option =>
    new Option(
      '--force',
      'even if too few reachable voters would remain, or writes be left behind',
    );

  add(
    'status',
    'show the members, open proposals, and whether anything can be decided',
    (run, flags) => run.status(flags),
  );
  add('invite', 'print a token with which one node can join', (run, flags) =>
    run.invite(flags),
  ).option(
    '--expires <duration>',
    'how long it lasts, as in 30m or 7d (default: 24h)',
    parseSeconds,
  );
  for (const [type, description] of Object.entries(MOTIONS)) {
    const command = add(`${type} <node>`, description, (run, flags, [node_id]) =>
      run.propose(flags, { type, node_id }),
    );
    if (type === 'demote' || type === 'expel') {
      command.option('--reason <text>', 'why, for the log').addOption(force());
    }
  }
  add(
    'expel-guests <slot>',
    'approve putting out every guest that joined in or after a slot of the log',
    (run, flags, [slot = '']) =>
      run.propose(flags, { type: 'expel-guests', from: parsePolicyValue(slot) }),
  ).option('--reason <text>', 'why, for the log');
  add('set <policy> <value>', 'approve a change of policy', (run, flags, [policy, value = '']) =>
    run.propose(flags, { type: 'set', policy, value: parsePolicyValue(value) }),
  ).addHelpText('after', POLICIES);
  add(
    'quota <node> <value>',
    "approve one member's own write quota: bytes a minute, none or default",
    (run, flags, [node_id, value = '']) =>
      run.propose(flags, { type: 'quota', node_id, value: parsePolicyValue(value) }),
  );
  add(
    'takedown <hash>',
    'approve taking a blob down, by its BLAKE3 hash',
    (run, flags, [hash = '']) => run.propose(flags, { type: 'takedown', blob: hash.toLowerCase() }),
  ).option('--reason <text>', 'why, for the log');
  add(
    'approve <proposal>',
    "add this operator's approval to an open proposal",
    (run, flags, [id = '']) => run.approve(flags, id),
  ).addOption(force());
  add('withdraw <proposal>', "take this operator's approval back", (run, flags, [id = '']) =>
    run.withdraw(flags, id),
  );
  add('log', 'print every decision', (run, flags) => run.log(flags));
  add('leave', 'take this node out of its federation; it keeps its works', (run, flags) =>
    run.leave(flags),
  ).addOption(force());
  add('rotate-key', 'give this node a new key and id, in the same seat', (run, flags) =>
    run.rotateKey(flags),
  );
  add(
    'recover [data-dir]',
    'make a stopped node the only voter of a new federation, with all its content',
    (run, flags, [path]) => run.recover(flags, path),
  );
}
