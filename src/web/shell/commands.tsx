import { Fragment, type JSX } from 'preact';
import type { ValueOf } from '../../client/index.js';
import { createWork, listing } from '../library/works.js';
import { counted } from '../names.js';
import { client } from '../node.js';
import { go } from '../routes.js';
import { beginEditing, endEditing } from '../work/editing.js';
import { showDialog } from './dialog.js';
import { tell } from './notices.js';

interface Command {
  readonly takes: string;
  readonly about: string;
  readonly run: (rest: string) => Promise<void> | void;
}

export const COMMANDS: ReadonlyMap<string, Command> = new Map<string, Command>([
  [
    'help',
    { takes: '', about: 'Lists these commands', run: () => showDialog('Commands', <Help />) },
  ],
  ['create', { takes: '[text]', about: 'Makes a work', run: createWork }],
  ['list', { takes: '', about: 'Reads the list of works again', run: list }],
  [
    'open',
    { takes: '<id>', about: 'Opens a work', run: (rest) => go({ page: 'work', id: idIn(rest) }) },
  ],
  ['grab', { takes: '<id>', about: 'Opens a work for editing', run: grab }],
  ['revise', { takes: '<id> <text>', about: "Replaces a work's text", run: revise }],
  ['release', { takes: '<id>', about: 'Gives up the grab, and keeps any draft', run: release }],
  ['info', { takes: '', about: "Shows this node's statistics", run: info }],
]);

export async function runCommand(line: string): Promise<void> {
  const [name, rest] = firstWordOf(line);
  const command = COMMANDS.get(name.toLowerCase());
  if (command === undefined) throw new Error(`there is no command “${name}”; type help for a list`);
  await command.run(rest);
}

function firstWordOf(line: string): [word: string, rest: string] {
  const [, word = '', rest = ''] = /^\s*(\S*)\s*(.*)$/s.exec(line) ?? [];
  return [word, rest];
}

function idIn(text: string): number {
  if (/^\d{1,16}$/.test(text.trim())) return Number(text);
  throw new Error("give a work's id, which is the number in its address");
}

async function list(): Promise<void> {
  listing.value.retry();
  const { items, hasMore } = await listing.value.get();
  tell(`The list has ${hasMore ? 'over ' : ''}${counted(items.length, 'work')}.`);
}

async function grab(rest: string): Promise<void> {
  const id = idIn(rest);
  go({ page: 'work', id });
  await beginEditing(client.work(id));
}

async function revise(rest: string): Promise<void> {
  const [word, text] = firstWordOf(rest);
  if (text === '') throw new Error('give the id, and then the new text');
  const id = idIn(word);
  await (await client.work(id).branch()).transaction((draft) => draft.set(text));
  go({ page: 'work', id });
  tell('Revised.');
}

async function release(rest: string): Promise<void> {
  const work = client.work(idIn(rest));
  if ((await work.status.get()).grab?.isOwn !== true)
    throw new Error("you do not hold that work's grab");
  await endEditing(work);
  tell('Released.');
}

async function info(): Promise<void> {
  showDialog('This node', <Info stats={await client.call('server_stats')} />);
}

function Help(): JSX.Element {
  return (
    <>
      <dl class="facts">
        {[...COMMANDS].map(([name, { takes, about }]) => (
          <Fragment key={name}>
            <dt>
              <code>
                {name} {takes}
              </code>
            </dt>
            <dd>{about}</dd>
          </Fragment>
        ))}
      </dl>
      <p class="hint">
        Ctrl+K goes to the command bar. In a work, Ctrl+E edits, Ctrl+S saves and Ctrl+F finds.
      </p>
    </>
  );
}

function Info({ stats }: { readonly stats: ValueOf<'server_stats'> }): JSX.Element {
  const facts = {
    Version: stats.version,
    Works: stats.work_count,
    Editions: stats.edition_count,
    Clubs: stats.club_count,
    Sessions: stats.session_count,
  };
  return (
    <dl class="facts">
      {Object.entries(facts).map(([name, value]) => (
        <Fragment key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </Fragment>
      ))}
    </dl>
  );
}
