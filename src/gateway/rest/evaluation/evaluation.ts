// What routes ask of the evaluators.
import type { Permit } from '../../../access/organisation/permits.js';
import { isSameJson, type Json } from '../../../content/records/data.js';
import {
  EVALUATION_MS_MAX,
  RECORD_BYTES_MAX,
  RESPONSE_BYTES_MAX,
} from '../../../runtime/limits.js';
import { RestError } from '../errors.js';
import type { Job } from './evaluator.js';
import type { Asker, Evaluators } from './evaluators.js';

const BATCH_DOCUMENTS_MAX = 200;
const CUT_OFF = `took over ${EVALUATION_MS_MAX} ms or too much memory, and was cut off`;

export type Filter = Pick<Permit, 'filterLang' | 'filterExpr'>;

/** The schemas and filters of one organisation. Documents are given as JSON. */
export class Evaluation {
  constructor(
    private readonly evaluators: Evaluators,
    private readonly asker: Asker,
  ) {}

  async checkSchema(schema: Json): Promise<void> {
    if (isSameJson(schema, {})) return;
    const details = await this.faultOf('schema', JSON.stringify(schema));
    if (details !== undefined) throw new RestError(422, 'Invalid JSON Schema', { details });
  }

  async checkFilter({ filterLang, filterExpr }: Filter): Promise<void> {
    if (filterExpr === null) return;
    if (filterLang === null) throw new RestError(400, 'filterLang is required');
    const details = await this.faultOf(filterLang, filterExpr);
    if (details !== undefined) throw new RestError(400, 'filterExpr does not compile', { details });
  }

  /** The violations of each document. A schema that runs away fails the request. */
  async violationsOf(schema: Json, documents: readonly string[]): Promise<string[][]> {
    if (isSameJson(schema, {})) return documents.map(() => []);
    const source = JSON.stringify(schema);
    const violations: string[][] = [];
    for (const batch of batchesOf(documents)) {
      const answer = await this.evaluators.run(this.asker, {
        language: 'schema',
        source,
        documents: batch,
      });
      if (answer === undefined) throw invalid([`/ the schema ${CUT_OFF}`]);
      if ('fault' in answer)
        throw new RestError(422, 'Invalid JSON Schema', { details: answer.fault });
      violations.push(...answer.results.map((json) => JSON.parse(json) as string[]));
    }
    return violations;
  }

  /** A filter that fails gives null. Once it has run away, it does for all that remain. */
  async project(
    { filterLang, filterExpr }: Filter,
    documents: readonly string[],
  ): Promise<string[]> {
    if (filterExpr === null) return [...documents];
    const results: string[] = [];
    let room = RESPONSE_BYTES_MAX;
    for (const batch of batchesOf(documents)) {
      const job = filterLang && { language: filterLang, source: filterExpr, documents: batch };
      const answer = job && (await this.evaluators.run(this.asker, job));
      if (!answer || 'fault' in answer) break;
      for (const result of answer.results) room -= result.length;
      if (room < 0) break;
      results.push(...answer.results);
    }
    return documents.map((_, index) => results[index] ?? 'null');
  }

  private async faultOf(language: Job['language'], source: string): Promise<string | undefined> {
    const answer = await this.evaluators.run(this.asker, { language, source, documents: [] });
    if (answer === undefined) return `compiling it ${CUT_OFF}`;
    return 'fault' in answer ? answer.fault : undefined;
  }
}

export function invalid(details: readonly string[]): RestError {
  return new RestError(422, 'Schema validation failed', { details });
}

/** Each batch has the same time, so none holds much more than the largest document. */
function* batchesOf(documents: readonly string[]): Iterable<string[]> {
  let [batch, length] = [[] as string[], 0];
  for (const document of documents) {
    batch.push(document);
    length += document.length;
    if (batch.length < BATCH_DOCUMENTS_MAX && length < RECORD_BYTES_MAX) continue;
    yield batch;
    [batch, length] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}
