import { type Signal, signal } from '@preact/signals';
import type { JSX } from 'preact';
import { loneImageText } from '../../importing/images.js';
import { checkFileSize } from '../../importing/size.js';
import type { Reading } from '../../importing/reading.js';
import { counted } from '../names.js';
import { client } from '../node.js';
import { plainWords } from '../plain-words.js';
import { workHref } from '../routes.js';
import { closeDialog, showDialog } from '../shell/dialog.js';

type Outcome =
  | { readonly kind: 'waiting' }
  | { readonly kind: 'made'; readonly id: number }
  | { readonly kind: 'failed'; readonly why: string }
  | Extract<Reading, { kind: 'ambiguous' }>;

interface Job {
  readonly file: File;
  readonly outcome: Signal<Outcome>;
}

export function chooseFiles(): void {
  const input = Object.assign(document.createElement('input'), { type: 'file', multiple: true });
  input.addEventListener('change', () => importFiles([...(input.files ?? [])]));
  input.click();
}

export function importFiles(files: readonly File[]): void {
  const jobs = files.map((file) => ({ file, outcome: signal<Outcome>({ kind: 'waiting' }) }));
  showDialog('Import', <Report jobs={jobs} />);
  void jobs.reduce((turn, job) => turn.then(() => run(job)), Promise.resolve());
}

async function run({ file, outcome }: Job, encoding?: string): Promise<void> {
  outcome.value = { kind: 'waiting' };
  outcome.value = await importOne(file, encoding).catch((error: unknown) => ({
    kind: 'failed',
    why: plainWords(error),
  }));
}

export async function readingOf(
  file: File,
  encoding?: string,
): Promise<Exclude<Reading, { kind: 'unreadable' }>> {
  checkFileSize(file.size);
  const { readFile } = await import('../../importing/reading.js');
  const bytes = await file
    .arrayBuffer()
    .catch(() => Promise.reject(new Error('it is a folder, or cannot be read')));
  const reading = readFile(new Uint8Array(bytes), encoding === undefined ? {} : { encoding });
  if (reading.kind === 'unreadable') throw new Error(reading.reason);
  return reading;
}

async function importOne(file: File, encoding: string | undefined): Promise<Outcome> {
  const reading = await readingOf(file, encoding);
  if (reading.kind === 'ambiguous') return reading;
  if (reading.kind === 'text') return { kind: 'made', id: (await client.create(reading.text)).id };
  const { full_hash } = await client.upload(new Blob([file], { type: reading.mimeType })).done;
  return {
    kind: 'made',
    id: (await client.create(loneImageText(file.name, full_hash))).id,
  };
}

function Report({ jobs }: { readonly jobs: readonly Job[] }): JSX.Element {
  const made = jobs.filter(({ outcome }) => outcome.value.kind === 'made').length;
  return (
    <>
      <p role="status" class="hint">
        {made} of {counted(jobs.length, 'file')} imported.
      </p>
      <ul class="cards">
        {jobs.map((job, index) => (
          <Line key={index} {...job} />
        ))}
      </ul>
    </>
  );
}

function Line(job: Job): JSX.Element {
  const outcome = job.outcome.value;
  const { name } = job.file;
  return (
    <li>
      {outcome.kind === 'made' ? (
        <a href={workHref(outcome.id)} onClick={closeDialog}>
          {name}
        </a>
      ) : (
        <strong>{name}</strong>
      )}
      {outcome.kind === 'waiting' && <p class="hint">Waiting…</p>}
      {outcome.kind === 'failed' && <p class="failure">Skipped. {outcome.why}</p>}
      {outcome.kind === 'ambiguous' && (
        <>
          <p class="hint">Its encoding is unclear. Which of these reads right?</p>
          {outcome.candidates.map(({ encoding, sample }) => (
            <button key={encoding} class="row" onClick={() => void run(job, encoding)}>
              <span class="clipped">{sample}</span>
              <span class="hint">{encoding}</span>
            </button>
          ))}
        </>
      )}
    </li>
  );
}
