import type { Log } from '../src/runtime/log.js';
import type { Batch } from '../src/storage/store.js';
import { Acknowledged } from './checkers/acknowledged.js';
import { Agreement } from './checkers/agreement.js';
import { Authority } from './checkers/authority.js';
import type { Findings } from './checkers/findings.js';
import { readFlush, type Roster, votesIn } from './checkers/observations.js';
import { Readings } from './checkers/readings.js';
import { Signing } from './checkers/signing.js';
import { attempt, type Site } from './clients/site.js';
import { FORGED_TEXT } from './liars/block-forger.js';
import type { Timeline } from './timeline.js';

export interface ObserverOptions {
  readonly findings: Findings;
  readonly timeline: Timeline;
  /** Whether one node was started with a `--peer` for another. */
  readonly names: (node: string, other: string) => boolean;
  /** Told of every line that a node logs. */
  readonly logged: ((name: string, level: string, message: string) => void) | undefined;
}

/** Carries what happens on disks, wires and logs to the checkers. */
export class Observer implements Roster {
  readonly liars = new Set<string>();
  readonly forgetful = new Set<string>();
  readonly acknowledged: Acknowledged;
  readonly readings: Readings;
  readonly authority: Authority;
  readonly agreement: Agreement;
  /** The highest view in which anything was decided. */
  lastView = 0;
  private readonly signing: Signing;
  private readonly holders = new Map<string, string>();
  private readonly flushedSlots = new Map<string, number>();

  constructor(private readonly options: ObserverOptions) {
    const { findings, names } = options;
    this.acknowledged = new Acknowledged(findings);
    this.readings = new Readings(findings);
    this.signing = new Signing(findings, this);
    this.agreement = new Agreement(findings, this, this.signing);
    this.authority = new Authority(findings, this, names);
    this.authority.forbid(FORGED_TEXT, 'a work from a forged or invalid block');
  }

  nameOf(key: string): string {
    return this.holders.get(key) ?? key;
  }

  isLiar(name: string): boolean {
    return this.liars.has(name);
  }

  isFaulty(name: string): boolean {
    return this.liars.has(name) || this.forgetful.has(name);
  }

  /** A twin's key stays its first holder's. */
  noteKey(name: string, key: string): void {
    if (!this.holders.has(key)) this.holders.set(key, name);
  }

  /** Whether a node is out, and each of these has that on its disk. */
  isKnownOut(name: string, knowers: readonly string[]): boolean {
    const slot = this.authority.removedIn.get(name) ?? Infinity;
    return (
      knowers.every((knower) => knower === name || (this.flushedSlots.get(knower) ?? 0) >= slot) &&
      slot < Infinity
    );
  }

  noteSent(name: string, text: string): void {
    if (this.isFaulty(name)) return;
    for (const vote of votesIn(text)) this.signing.noteSent(name, vote);
  }

  noteFlush(name: string, batch: Batch): void {
    const flush = readFlush(batch);
    this.signing.noteFlush(name, flush);
    if (flush.founding !== undefined) {
      this.agreement.noteFounding(name, flush.founding);
      this.authority.noteFounding(flush.founding);
    }
    for (const { decision, events } of flush.decisions) {
      const { slot, certificate } = decision;
      this.flushedSlots.set(name, slot);
      const voters = this.agreement.noteDecision(this.nameOfDisk(name), decision);
      if (voters !== undefined) this.authority.noteDecision(slot, events, voters);
      this.lastView = Math.max(this.lastView, certificate.view);
      const what = events.map(({ type, motion, node }) =>
        [type, motion?.type, this.nameOf(motion?.node ?? node ?? '')].join(' ').trim(),
      );
      this.options.timeline.mark(
        name,
        'decision',
        `slot ${slot}, view ${certificate.view}: ${what.join('; ') || 'no effect'}`,
      );
    }
  }

  /** A node's disk has gone back to a moment of {@link Acknowledged}. */
  noteForgetting(name: string, moment: number): void {
    this.forgetful.add(name);
    this.flushedSlots.delete(name);
    this.acknowledged.forget(name, moment);
    this.readings.forget(name);
    this.authority.pardon();
  }

  /** Checks a node that has just started, before it can have fetched what it lost. */
  async audit(site: Site): Promise<void> {
    const { moment } = this.acknowledged;
    await attempt(site, async (port) => {
      this.acknowledged.checkOwn(site.name, await this.acknowledged.versionsAt(site, port), moment);
      await this.readings.readAgain(site.name, port);
    });
  }

  /** Finds out which writes a node holds, before another's disk is lost. */
  async survey(site: Site): Promise<void> {
    await attempt(site, async (port) =>
      this.acknowledged.noteHeld(site.name, await this.acknowledged.versionsAt(site, port)),
    );
  }

  logOf(name: string): Log {
    const { findings, logged } = this.options;
    const at = (level: string) => (fields: Readonly<Record<string, unknown>>, message: string) => {
      const peer = typeof fields['peer'] === 'string' ? ` (${this.nameOf(fields['peer'])})` : '';
      const stack = fields['err'] instanceof Error ? `\n${fields['err'].stack ?? ''}` : '';
      logged?.(name, level, message + peer + stack);
      if (level === 'error') findings.report('stability', `${name}: ${message}`);
    };
    return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
  }

  private nameOfDisk(name: string): string {
    return name.replace(/-twin$/, '');
  }
}
