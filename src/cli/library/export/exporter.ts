// Writes the files of one work.
import { imagesIn, loneImageIn, restoreImages, type UsedImage } from '../../../importing/images.js';
import type { ValueOf } from '../../port.js';
import { historyOf, linksOf } from '../pages.js';
import type { Session } from '../session.js';
import type { Skips } from '../skips.js';
import type { Destination } from './destination.js';
import { layOut, loneImageName } from './layout.js';

type Snapshot = ValueOf<'work_snapshot'>;
type Element = Snapshot['elements'][number][1];
type Path = readonly string[];

export class Exporter {
  private readonly blobPaths = new Set<string>();

  constructor(
    private readonly session: Session,
    private readonly destination: Destination,
    private readonly skips: Skips,
  ) {}

  /** Gives the path of the work's own file, unless that was skipped. */
  async writeWork(work_id: number, stem: string): Promise<string | undefined> {
    const { node, output } = this.session;
    const snapshot = await node.call('work_snapshot', { work_id });
    const lone = loneImageIn(snapshot.text);
    if (lone !== undefined && (await node.call('blob_exists', { content_hash: lone }))) {
      const { mime_type } = await node.call('blob_info', { content_hash: lone });
      const name = loneImageName(stem, snapshot.text.split('\n', 1).join(''), mime_type);
      if (name !== undefined) return this.write([name], () => this.blob(lone));
    }

    const layout = layOut(stem, imagesOf(snapshot));
    for (const { hash, path, wanted } of layout.images) {
      const written = await this.writeBlob(path, hash);
      if (wanted !== undefined && written !== undefined) {
        output.note(`the image "${wanted}" cannot have that path, and is at ${written}`);
      }
    }
    return this.write(layout.text, () => restoreImages(snapshot.text));
  }

  /** Revisions keep their images' hashes, since one path may have held several images. */
  async writeHistory(work_id: number): Promise<void> {
    const { node } = this.session;
    const folder = ['history', String(work_id)];
    const history = await historyOf(node, work_id);
    for (const { revision } of history.toReversed()) {
      const snapshot = await node.call('work_snapshot', { work_id, number: revision });
      await this.write([...folder, `${revision}.md`], () => snapshot.text);
      for (const { hash } of imagesOf(snapshot)) await this.writeBlob(['blobs', hash], hash);
    }
    await this.write([...folder, 'log.json'], () => asJson({ work_id, history }));
  }

  async writeLinks(work_id: number, file: string | undefined): Promise<void> {
    const links = await linksOf(this.session.node, work_id);
    if (links.length === 0) return;
    await this.write(['links', `${work_id}.json`], () => asJson({ work_id, file, links }));
  }

  private async writeBlob(path: Path, hash: string): Promise<string | undefined> {
    if (this.blobPaths.has(path.join('/'))) return undefined;
    this.blobPaths.add(path.join('/'));
    return this.write(path, () => this.blob(hash));
  }

  private async blob(content_hash: string): Promise<Buffer> {
    return Buffer.from(await this.session.node.call('blob_get', { content_hash }), 'base64');
  }

  private async write(
    path: Path,
    content: () => string | Promise<Buffer>,
  ): Promise<string | undefined> {
    try {
      const made = await content();
      this.destination.write(path, typeof made === 'string' ? Buffer.from(made) : made);
      return path.join('/');
    } catch (error) {
      this.skips.addFailure(this.destination.pathOf(path), error);
      return undefined;
    }
  }
}

function imagesOf({ text, elements }: Snapshot): UsedImage[] {
  return [...imagesIn(text), ...elements.flatMap(([, element]) => blobsOf(element))];
}

function blobsOf(element: Element): UsedImage[] {
  if ('Label' in element) return blobsOf(element.Label.inner);
  return 'Blob' in element ? [{ hash: element.Blob.content_hash_hex, path: undefined }] : [];
}

function asJson(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
