import { runChaos } from '../chaos/run.js';
import { ProgressLine } from './progress-line.js';
import { counted, formatFaults, formatFinding, print, programName } from './text.js';

const DEFAULT_NODES = 4;
const NODES_MAX = 10;

export interface ChaosFlags {
  readonly seed: number;
  readonly seconds: number;
  readonly nodes?: number;
  readonly json?: boolean;
}

export async function chaos(flags: ChaosFlags): Promise<void> {
  const { seed, seconds, nodes = DEFAULT_NODES } = flags;
  if (nodes > NODES_MAX) throw new Error(`a chaos run has at most ${NODES_MAX} nodes`);
  const line = new ProgressLine();
  const outcome = await runChaos({ seed, seconds, nodes, progressed: (text) => line.show(text) });
  line.clear();
  const { finding, decisions, writes, faults, keptIn } = outcome;
  const totals = { ok: finding === undefined, seed, nodes, seconds, decisions, writes, faults };
  if (finding === undefined) {
    const work = `${counted(decisions, 'decision')}, ${counted(writes, 'write')}`;
    print(flags, totals, [
      `ok: seed ${seed}, ${counted(nodes, 'node')} for ${seconds} s; ${work}`,
      `faults: ${formatFaults(faults)}`,
    ]);
    return;
  }
  const replay = `${programName()} --chaos ${seconds} --seed ${seed} --nodes ${nodes}`;
  print(flags, { ...totals, ...finding, replay, kept_in: keptIn }, [
    formatFinding(finding),
    `the same faults, though not the same timing: ${replay}`,
    `the nodes' directories and logs are kept in ${keptIn ?? ''}`,
  ]);
  throw new Error(`the chaos run breaks the invariant of ${finding.invariant}`);
}
