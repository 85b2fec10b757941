import { RangeSetBuilder } from '@codemirror/state';
import {
  Decoration,
  type DecorationSet,
  type EditorView,
  ViewPlugin,
  type ViewUpdate,
} from '@codemirror/view';

/** A longer first line is a paragraph. */
const TITLE_LENGTH_MAX = 100;
const TITLE = Decoration.line({ class: 'title-line' });
const HEADING = Decoration.line({ class: 'heading-line' });

/** Sets the first line as a title, and Markdown's headings in bold. */
export const headings = ViewPlugin.fromClass(
  class {
    found: DecorationSet;

    constructor(view: EditorView) {
      this.found = headingsIn(view);
    }

    update({ view, docChanged, viewportChanged }: ViewUpdate): void {
      if (docChanged || viewportChanged) this.found = headingsIn(view);
    }
  },
  { decorations: ({ found }) => found },
);

function headingsIn({ state: { doc }, viewport }: EditorView): DecorationSet {
  const found = new RangeSetBuilder<Decoration>();
  for (
    let number = doc.lineAt(viewport.from).number;
    number <= doc.lineAt(viewport.to).number;
    number++
  ) {
    const { from, text } = doc.line(number);
    if (text.length > TITLE_LENGTH_MAX) continue;
    if (number === 1) found.add(from, from, TITLE);
    else if (/^#{1,6} /.test(text)) found.add(from, from, HEADING);
  }
  return found.finish();
}
