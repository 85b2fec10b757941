import type { Port } from '../../src/cli/port.js';
import type { Findings } from './findings.js';

interface Reading {
  readonly work: number;
  readonly revision: number;
  readonly text: string | undefined;
}

/** What clients were shown: for each node's numbered revisions, and for versions, which all share. */
export class Readings {
  private readonly byNode = new Map<string, Map<string, Reading>>();
  private readonly byVersion = new Map<string, string>();

  constructor(private readonly findings: Findings) {}

  async read(name: string, port: Port, work: number, revision: number): Promise<void> {
    const edition = await port.call('work_fetch_revision', { work_id: work, number: revision });
    const text = JSON.stringify(edition) as string | undefined;
    const readings = this.byNode.get(name) ?? new Map<string, Reading>();
    this.byNode.set(name, readings);
    const earlier = readings.get(`${work} ${revision}`);
    if (earlier === undefined) readings.set(`${work} ${revision}`, { work, revision, text });
    else if (earlier.text !== text)
      this.findings.report('revisions', `revision ${revision} of work ${work} changed at ${name}`);
  }

  noteVersion(name: string, version: string, text: string): void {
    const earlier = this.byVersion.get(version) ?? text;
    this.byVersion.set(version, earlier);
    if (earlier !== text)
      this.findings.report(
        'revisions',
        `${name} gave another text for a version than a node before it`,
      );
  }

  /** A node that is wiped or restored numbers its revisions anew. */
  forget(name: string): void {
    this.byNode.delete(name);
  }

  async readAgain(name: string, port: Port): Promise<void> {
    for (const { work, revision } of [...(this.byNode.get(name)?.values() ?? [])]) {
      await this.read(name, port, work, revision);
    }
  }
}
