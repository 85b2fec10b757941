import type { Message as Consensus, SlotMessage } from '../../consensus/messages.js';
import { Identity } from '../../src/ledger/identity.js';
import { encodeMessage, type Message } from '../../src/replication/messages.js';
import type { Machine, Surroundings } from '../machine.js';
import type { Lie } from '../scenario/schema.js';
import { Dice } from '../world/dice.js';
import type { SimulatedLink } from '../world/link.js';
import { BlockForger } from './block-forger.js';
import { junk } from './junk.js';
import { trespassOn } from './trespass.js';
import { VoteForger } from './vote-forger.js';

const PERIOD_MS = [300, 3000] as const;
const FORKS_MAX = 6;

/** A production node whose traffic is rewritten, and added to, under its own key. */
export class Liar {
  private readonly lies = new Set<Lie>();
  private readonly dice: Dice;
  private readonly identity: Identity;
  private readonly blocks: BlockForger;
  private votes: VoteForger | undefined;
  /** The nodes that it tells another story, or whose requests it ignores. */
  private readonly victims = new Map<string, boolean>();
  private forks = 0;
  private isWriting = true;

  constructor(
    private readonly world: Pick<Surroundings, 'seed' | 'scheduler' | 'hub'>,
    private readonly machine: Machine,
    private readonly told: (lie: Lie) => void,
    private readonly restrictedWork: () => number | undefined,
  ) {
    this.dice = new Dice(world.seed, 'liar', machine.name);
    this.identity = new Identity(machine.secretKey);
    this.blocks = new BlockForger(this.identity, this.dice);
    this.scheme();
  }

  add(lie: Lie): void {
    this.lies.add(lie);
  }

  /** It goes on lying about votes. But blocks must stop coming, for the others to agree on them. */
  stopWriting(): void {
    this.isWriting = false;
  }

  /** What it sends in place of a message. */
  rewrite(to: string, message: Message): Message[] {
    if (message.type === 'consensus') {
      const sent = this.rewriteConsensus(to, JSON.parse(message.text) as Consensus);
      return sent.map((json) => ({ type: 'consensus', text: JSON.stringify(json) }));
    }
    const isBlocks = message.type === 'push' || message.type === 'page';
    return isBlocks && this.tells('withhold-blocks') ? [] : [message];
  }

  /** What it lets itself hear of a consensus message. */
  censor(text: string, nameOf: (key: string) => string): string {
    if (!this.lies.has('censor') || !text.startsWith('{"type":"requests"')) return text;
    const { requests } = JSON.parse(text) as { requests: string[] };
    const isWelcome = (request: string): boolean =>
      !this.isVictim(nameOf(/"by":"(\w+)"/.exec(request)?.[1] ?? ''));
    if (!requests.every(isWelcome)) this.told('censor');
    return JSON.stringify({ type: 'requests', requests: requests.filter(isWelcome) });
  }

  private rewriteConsensus(to: string, message: Consensus): Consensus[] {
    if (!('voter' in message) || message.voter !== this.identity.id) return [message];
    if (this.tells('silent')) return [];
    return this.falsify(to, message) ?? [message];
  }

  private falsify(to: string, message: SlotMessage): Consensus[] | undefined {
    const forger = this.forger();
    if (forger?.enter(message.slot) !== true) return undefined;
    if (this.isVictim(to) && this.tells('equivocate')) return forger.rivalOf(message);
    if (this.dice.chance(0.5) && this.tells('mutate-votes'))
      return [forger.mutationOf(message), message].slice(0, this.dice.within([1, 2]));
    return undefined;
  }

  /** Now and then it sends something of its own accord. */
  private scheme(): void {
    const { scheduler, hub } = this.world;
    const { dice, machine } = this;
    scheduler.after(dice.within(PERIOD_MS), () => this.scheme());
    const links = hub.linksOf(machine.name);
    if (links.length === 0 || machine.process?.isRunning !== true) return;
    const inject = (link: SimulatedLink, message: Message): void =>
      link.transmit(encodeMessage(message));

    if (this.tells('forge-certificates')) {
      const link = dice.pick(links);
      for (const json of this.forger()?.forgedCertificates() ?? [])
        inject(link, { type: 'consensus', text: JSON.stringify(json) });
    }
    if (!this.isWriting) return;
    if (this.forks < FORKS_MAX && this.tells('fork-blocks')) {
      this.forks++;
      inject(dice.pick(links), this.blocks.fork());
    }
    if (this.tells('invalid-blocks'))
      inject(dice.pick(links), this.blocks.invalid(dice.pick(links).peer));
    const trespass = this.trespass();
    if (trespass !== undefined) inject(dice.pick(links), trespass);
    if (this.tells('flood')) {
      const link = dice.pick(links);
      for (const bytes of junk(dice, new Identity(dice.bytes(32)))) link.transmit(bytes);
    }
  }

  private trespass(): Message | undefined {
    const [{ node }, id] = [this.machine, this.restrictedWork()];
    if (node === undefined || id === undefined || !this.lies.has('forge-edits')) return undefined;
    const trespass = trespassOn(node, id, this.dice);
    if (trespass !== undefined) this.told('forge-edits');
    return trespass && this.blocks.carry(trespass);
  }

  private forger(): VoteForger | undefined {
    const { machine, identity, dice } = this;
    const founding = machine.node?.federation.seat?.founding;
    if (founding === undefined) return undefined;
    const read = (key: string): string | undefined =>
      machine.disk.text(`federation/${founding.id}/log/${key}`);
    return (this.votes ??= new VoteForger(identity, founding, dice, read));
  }

  private tells(lie: Lie): boolean {
    if (this.lies.has(lie)) this.told(lie);
    return this.lies.has(lie);
  }

  private isVictim(name: string): boolean {
    const isVictim =
      this.victims.get(name) ?? (name !== this.machine.name && this.dice.chance(0.5));
    this.victims.set(name, isVictim);
    return isVictim;
  }
}
