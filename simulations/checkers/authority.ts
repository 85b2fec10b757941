import type { Findings } from './findings.js';
import type { Roster, SeenEvent } from './observations.js';

/**
 * Keeps its own account of the membership from what the log says was done, and holds each entry
 * against what the operators really asked for.
 */
export class Authority {
  readonly members = new Set<string>();
  /** The slot that put each former member out. */
  readonly removedIn = new Map<string, number>();
  private readonly voters = new Set<string>();
  private readonly nominees = new Set<string>();
  private readonly expelled = new Set<string>();
  /** Those for whom `--peer` no longer speaks. */
  private readonly distrusted = new Set<string>();
  private readonly commands = new Set<string>();
  private readonly forbidden = new Map<string, { readonly why: string; readonly author: string }>();
  private founder = '';
  private isOpen = false;

  constructor(
    private readonly findings: Findings,
    private readonly roster: Roster,
    private readonly names: (node: string, other: string) => boolean,
  ) {}

  noteCommand(name: string, command: string): void {
    this.commands.add(`${name}: ${command}`);
  }

  /** No member may ever hold a work with this text, unless its author is pardoned. */
  forbid(text: string, why: string, author = ''): void {
    this.forbidden.set(text, { why, author });
  }

  /** With no author, all: a node that forgets a removal takes that node's blocks in good faith. */
  pardon(author?: string): void {
    for (const [text, entry] of this.forbidden) {
      if (entry.author !== '' && (author ?? entry.author) === entry.author)
        this.forbidden.delete(text);
    }
  }

  noteFounding({ by, mode }: { readonly by: string; readonly mode: string }): void {
    if (this.founder !== '') return;
    this.founder = this.roster.nameOf(by);
    this.members.add(this.founder);
    this.voters.add(this.founder);
    this.isOpen = mode === 'open';
  }

  noteDecision(slot: number, events: readonly SeenEvent[], votersAfter: readonly string[]): void {
    for (const event of events) {
      if (!this.follow(slot, event)) {
        this.findings.report(
          'authority',
          `slot ${slot} did what was not asked for: ${JSON.stringify(event)}`,
        );
      }
    }
    const claimed = votersAfter.map((key) => this.roster.nameOf(key));
    if (claimed.toSorted().join() === [...this.voters].sort().join()) return;
    this.findings.report(
      'authority',
      `slot ${slot} made voters of ${claimed.join(', ')} without saying why`,
    );
  }

  checkEnd(name: string, memberKeys: readonly string[], texts: readonly string[]): void {
    const claimed = memberKeys.map((key) => this.roster.nameOf(key));
    if (claimed.toSorted().join() !== [...this.members].sort().join()) {
      this.findings.report(
        'authority',
        `${name} has members that the log does not: ${claimed.join(', ')}`,
      );
    }
    for (const [text, { why }] of this.forbidden) {
      if (texts.includes(text)) this.findings.report('authority', `${name} holds ${why}`);
    }
  }

  /** Applies an event, and says whether it had its authority. */
  private follow(slot: number, { type, node = '', motion }: SeenEvent): boolean {
    const name = this.roster.nameOf(motion?.node ?? node);
    if (type === 'passed' && motion !== undefined) {
      const isApproved = this.isApproved(
        motion.type,
        motion.type === 'set' ? String(motion.value) : name,
      );
      this.enact(slot, motion.type, name);
      return isApproved;
    }
    if (type === 'joined') this.members.add(name);
    if (type === 'promoted') this.voters.add(name);
    if (type === 'left') this.remove(slot, name);
    const checks: Readonly<Record<string, () => boolean>> = {
      joined: () => this.isOpen && !this.distrusted.has(name),
      promoted: () => this.nominees.delete(name),
      left: () => this.hasAsked(name, 'leave'),
      rotated: () => this.hasAsked(name, 'rotate'),
      opened: () => false,
    };
    return checks[type]?.() ?? true;
  }

  private isApproved(kind: string, subject: string): boolean {
    const trusts = (voter: string): boolean =>
      !this.distrusted.has(subject) && this.names(voter, subject);
    const letsIn = (voter: string): boolean =>
      this.hasAsked(voter, 'invite') || (voter === this.founder && !this.distrusted.has(subject));
    const approvers = [...this.voters].filter((voter) => {
      if (this.hasAsked(voter, `${kind} ${subject}`)) return true;
      return kind === 'admit'
        ? trusts(voter) || letsIn(voter)
        : kind === 'promote' && trusts(voter);
    });
    const takesOne = kind === 'admit' && !this.expelled.has(subject);
    return takesOne ? approvers.length > 0 : 2 * approvers.length > this.voters.size;
  }

  private enact(slot: number, kind: string, name: string): void {
    if (kind === 'admit') {
      this.members.add(name);
      this.expelled.delete(name);
      this.removedIn.delete(name);
      this.pardon(name);
    }
    if (kind === 'promote') this.nominees.add(name);
    if (kind === 'demote') this.demote(name);
    if (kind === 'expel') {
      this.remove(slot, name);
      this.expelled.add(name);
    }
  }

  private remove(slot: number, name: string): void {
    this.demote(name);
    if (this.members.delete(name)) this.removedIn.set(name, slot);
  }

  private demote(name: string): void {
    this.voters.delete(name);
    this.nominees.delete(name);
    this.distrusted.add(name);
  }

  private hasAsked(name: string, command: string): boolean {
    return this.commands.has(`${name}: ${command}`) || this.roster.isLiar(name);
  }
}
