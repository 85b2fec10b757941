import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { Wiring } from '../../simulations/chaos/wiring.js';
import { clientOf, PASSWORD } from '../client/clients.js';
import { allShow, eventually, Host, sameDigest } from '../support/processes.js';
import { inBrowser, library, Reader } from './reader.js';

const tokenOf = ({ dataDir }) => readFileSync(join(dataDir, 'admin.token'), 'utf8').trim();

async function replace(reader, words, text) {
  await reader.select(words);
  await reader.page.keyboard.type(text);
}

inBrowser(
  'two browsers on two nodes edit apart, see the conflicts when they meet, and resolve them',
  async () => {
    const hosts = await Host.many(2);
    const wiring = await Wiring.start([0, 1]);
    onTestFinished(() => wiring.close());
    await Promise.all(
      hosts.map((host, at) => host.start('--name', ['mill', 'port'][at], ...wiring.flagsOf(at))),
    );
    for (const [at, host] of hosts.entries())
      for (const door of wiring.doorsOf(at)) door.target = host.port;
    await allShow(hosts, { voters: 2, peers: 1 });
    const { id } = await clientOf(hosts[0].url).create('We meet on Monday in the shed at nine.');
    await sameDigest(hosts);
    const readers = [
      await Reader.at(hosts[0], `/work/${id}`),
      await Reader.at(hosts[1], `/work/${id}`),
    ];

    const heal = wiring.partition([0], false);
    for (const [at, reader] of readers.entries()) {
      await reader.edit();
      await replace(reader, 'Monday', ['Friday', 'Sunday'][at]);
      await replace(reader, 'nine', ['ten', 'noon'][at]);
      await reader.save();
    }
    await readers[1].reads('We meet on Sunday in the shed at noon.');
    heal();
    const [first, second] = readers;
    for (const reader of readers)
      await reader.sees('.banner', '2 passages were edited in two ways');
    await first.page.locator('.cm-content .conflicted').first().click();
    await first.sees('.wordings', 'SundayAnonymous at port');
    await first.sees('.wordings', 'FridayAnonymous at mill');
    await first.expectAccessible();
    await first.page.locator('.wording', { hasText: 'Sunday' }).getByRole('button').click();
    await second.sees('.banner', '1 passage was');
    await second.follow('Review');
    await second.press('Rewrite');
    await second.fill('Your wording', 'eleven');
    await second.press('Use my wording');
    for (const reader of readers) {
      await reader.reads('We meet on Sunday in the shed at eleven.');
      await reader.seesJust('.conflicted, .badge.conflict', []);
    }
    await first.follow('History');
    await first.seesJust('.history .badge', ['merge']);
  },
);

inBrowser(
  'the app leaves a node that is killed or frozen in the middle of an edit, and loses nothing',
  async () => {
    const hosts = await Host.mesh(3);
    const ids = await Promise.all(hosts.map((host) => host.id()));
    const reader = await Reader.at(hosts[0]);
    await reader.signIn('New account', { Name: 'ada', Password: PASSWORD });
    await reader.sees('.account', 'ada');
    await reader.command('create Diary');
    await reader.edit();
    await reader.append(' before');
    await sameDigest(hosts);
    const presentHost = async () => {
      const [name] = await reader.textsOf('.node-chip');
      return hosts.find((_, at) => name.includes(ids[at].slice(0, 8)));
    };
    const nextHost = (...gone) =>
      eventually(async () => {
        const host = await presentHost();
        expect([undefined, ...gone]).not.toContain(host);
        return host;
      });

    reader.expectsOutage = true;
    await hosts[0].program.kill('SIGKILL');
    await reader.append(' between');
    const second = await nextHost(hosts[0]);
    second.program.child.kill('SIGSTOP');
    await reader.append(' after');
    await reader.save();
    const third = await nextHost(hosts[0], second);
    second.program.child.kill('SIGCONT');
    await sameDigest([second, third]);
    const work = clientOf(second.url).work(Number(reader.path.split('/')[2]));
    expect(await work.content.get()).toMatchObject({
      text: 'Diary before between after',
      lastRevision: 1,
    });
    await reader.follow('Authors');
    await reader.seesJust('.panel .row', ['ada100%']);
  },
);

inBrowser(
  'an operator sees the federation, admits a node, approves a proposal and invites',
  async () => {
    const hosts = await Host.mesh(2);
    const [newcomer, invited] = await Host.many(2);
    const reader = await Reader.at(hosts[0]);
    await reader.follow('The federation');
    await reader.page.getByRole('img', { name: '2 members, with 1 link' }).waitFor();
    await reader.seesJust('.members .badge.shared', ['primary']);
    await reader.sees('.decisions', 'became a voter');
    await reader.signIn('Operator', { Token: 'wrong' });
    await reader.sees('dialog', "That is not this node's token.");
    await reader.fill('Token', tokenOf(hosts[0]));
    await reader.press('Continue');

    await newcomer.start('--name', '<b>new</b>', '--peer', hosts[0].address);
    const motion = { type: 'set', policy: 'max-blob-size', value: 8_000_000 };
    await (await hosts[1].operator()).call('federation_propose', { motion, reason: 'small disks' });
    await reader.sees('.federation', '“<b>new</b>” asks to join');
    await reader.sees('.federation', 'small disks');
    await reader.expectAccessible();
    await reader.press('Admit');
    await reader.press('Approve');
    await reader.sees('.decisions', 'passed: set max-blob-size');
    await reader.press('Invite a node');
    const command = await reader.page.getByLabel('The command that joins').inputValue();
    await invited.start(...command.split(' ').slice(-2));
    await reader.sees('.federation', 'with 4 members');
    await newcomer.program.kill('SIGKILL');
    await reader.sees('.members .cards', 'unreachable');
  },
);

inBrowser(
  'a work is shared with one reader, who loses it live, on a node that admits no strangers',
  async () => {
    const { host, client } = await library('--public', 'none');
    await client.signInAsOperator(tokenOf(host));
    for (const name of ['ada', '<i>bob</i>']) await client.createAccount(name, PASSWORD);
    const enter = async (Name) => {
      const reader = await Reader.at(host);
      await reader.sees('h1', 'for its members');
      await reader.fill('Name', Name);
      await reader.fill('Password', PASSWORD);
      await reader.press('Continue');
      await reader.sees('.sidebar', 'work');
      return reader;
    };
    const [ada, bob] = [await enter('ada'), await enter('<i>bob</i>')];
    await ada.command('create Minutes');
    await bob.follow('Minutes');
    await bob.sees('.toolbar', 'Read only');
    await ada.press('Share');
    await ada.press('Only those I choose');
    await bob.sees('main', 'This work is private.');
    await bob.sees('.sidebar', '0 works');
    const add = async (right, name) => {
      await ada.fill(`Let someone ${right}`, name);
      await ada.page.keyboard.press('Enter');
    };
    await add('read', 'nobody');
    await ada.sees('dialog', 'Nobody is called “nobody”.');
    await add('edit', '<i>bob</i>');
    await ada.seesJust('.chips li', ['<i>bob</i>']);
    await ada.expectAccessible();

    await bob.page.reload();
    await bob.edit();
    await bob.append(' of May');
    await ada.press('Remove <i>bob</i>');
    await bob.sees('.sidebar', '0 works');
    await bob.press('Save');
    await bob.sees('[role=alert]', 'Your draft is kept.');
    await bob.reads('Minutes of May');
    await bob.press('<i>bob</i>');
    await bob.press('Sign out');
    await bob.sees('h1', 'for its members');
    await bob.expectAccessible();
  },
);
