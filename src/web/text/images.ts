// An image stands in a text as Markdown has it, so it is copied, merged and exported as words are.
import { effect } from '@preact/signals';
import {
  Decoration,
  type DecorationSet,
  EditorView,
  MatchDecorator,
  ViewPlugin,
  type ViewUpdate,
  WidgetType,
} from '@codemirror/view';
import type { Element, Snapshot } from '../../client/index.js';
import { IMAGE_MARKER } from '../../importing/images.js';
import { client } from '../node.js';
import { workHref } from '../routes.js';
import type { Mark } from './marks.js';

const endings = new WeakMap<HTMLElement, () => void>();

class Picture extends WidgetType {
  constructor(
    private readonly name: string,
    private readonly hash: string,
  ) {
    super();
  }

  override eq(other: Picture): boolean {
    return other.hash === this.hash && other.name === this.name;
  }

  toDOM(view: EditorView): HTMLElement {
    const image = Object.assign(new Image(), {
      alt: this.name || 'An image',
      className: 'picture',
    });
    let isShown = false;
    image.addEventListener('load', () => {
      isShown = true;
      view.requestMeasure();
    });
    // Until it has loaded, it is asked for at each node that the page moves to.
    const end = effect(() => {
      const url = client.blobUrl(this.hash);
      if (url !== undefined && !isShown) image.src = url;
    });
    endings.set(image, end);
    return image;
  }

  override destroy(image: HTMLElement): void {
    endings.get(image)?.();
  }

  override ignoreEvent(): boolean {
    return false;
  }
}

const matcher = new MatchDecorator({
  regexp: new RegExp(IMAGE_MARKER),
  decoration: ([, name = '', hash = '']) => Decoration.replace({ widget: new Picture(name, hash) }),
});

export const images = ViewPlugin.fromClass(
  class {
    found: DecorationSet;

    constructor(view: EditorView) {
      this.found = matcher.createDeco(view);
    }

    update(update: ViewUpdate): void {
      this.found = matcher.updateDeco(update, this.found);
    }
  },
  {
    decorations: ({ found }) => found,
    provide: (plugin) =>
      EditorView.atomicRanges.of((view) => view.plugin(plugin)?.found ?? Decoration.none),
  },
);

/** For the elements that other clients put in a text. */
export function elementMarks({ elements }: Snapshot): Mark[] {
  return elements.map(({ index, element }) => ({
    start: index,
    end: index + 1,
    class: 'element',
    ...shownAs(element),
  }));
}

function shownAs(element: Element): Partial<Mark> {
  if ('Label' in element) return shownAs(element.Label.inner);
  if ('Work' in element)
    return { title: `Work ${element.Work.work_id}`, href: workHref(element.Work.work_id) };
  if (!('Blob' in element) || !element.Blob.mime_type.startsWith('image/'))
    return { title: Object.keys(element).join() };
  return {
    picture: Decoration.replace({ widget: new Picture('', element.Blob.content_hash_hex) }),
  };
}
