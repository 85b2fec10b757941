import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { search, searchKeymap } from '@codemirror/search';
import {
  Annotation,
  Compartment,
  EditorState,
  type Extension,
  Transaction,
} from '@codemirror/state';
import { EditorView, keymap, placeholder, type ViewUpdate } from '@codemirror/view';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { diff, type Patch, type Range } from '../../client/index.js';
import { headings } from './headings.js';
import { images } from './images.js';
import { type Mark, marking, setMarks } from './marks.js';

export interface TextViewProps {
  readonly label: string;
  /** It is read at each rendering, and must then have every edit that was reported. */
  readonly text: () => string;
  /** A layer that is `undefined` keeps the marks that it had, until new ones fit the text. */
  readonly layers: Readonly<Record<string, readonly Mark[] | undefined>>;
  /** Without it the text is only read. */
  readonly onEdit?: ((patches: Patch[]) => void) | undefined;
  readonly onSelect?: (range: Range | undefined) => void;
  /** Given the editor once it exists. */
  readonly onReady?: (view: EditorView) => void;
  /** As first given. */
  readonly extensions?: Extension;
}

const fromOutside = Annotation.define<true>();
const mode = new Compartment();

/** A text of any length, to read or to edit. Only the part in sight is drawn. */
export function TextView(props: TextViewProps): JSX.Element {
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<Editor | undefined>(undefined);
  const text = props.text();
  useLayoutEffect(() => {
    editor.current ??= new Editor(parent.current ?? undefined, props, text);
    editor.current.show(props);
  });
  useLayoutEffect(() => () => editor.current?.view.destroy(), []);
  return <div class={props.onEdit ? 'text editing' : 'text'} ref={parent} />;
}

class Editor {
  readonly view: EditorView;
  private readonly layers = new Map<string, readonly Mark[]>();
  private isEditable = false;

  constructor(
    parent: HTMLElement | undefined,
    private props: TextViewProps,
    private text: string,
  ) {
    const extensions = [
      // A carriage return stays a character, or offsets would drift from the node's.
      EditorState.lineSeparator.of('\n'),
      EditorView.clipboardInputFilter.of((pasted) => pasted.replace(/\r\n?/g, '\n')),
      EditorView.lineWrapping,
      EditorView.perLineTextDirection.of(true),
      EditorView.updateListener.of((update) => this.report(update)),
      mode.of(modeOf(props.label, false)),
      ...[search({ top: true }), keymap.of([...searchKeymap, ...historyKeymap, ...defaultKeymap])],
      ...[marking, images, headings, props.extensions ?? []],
    ];
    this.view = new EditorView({ parent, state: EditorState.create({ doc: text, extensions }) });
    props.onReady?.(this.view);
  }

  show(props: TextViewProps): void {
    const { view } = this;
    const text = props.text();
    this.props = props;
    if (text !== this.text) {
      const changes = diff(this.text, text).map(({ start, end, text }) => ({
        from: start,
        to: end,
        insert: text,
      }));
      this.text = text;
      view.dispatch({
        changes,
        annotations: [fromOutside.of(true), Transaction.addToHistory.of(false)],
      });
    }
    if (this.isEditable !== (props.onEdit !== undefined)) {
      this.isEditable = !this.isEditable;
      view.dispatch({ effects: mode.reconfigure(modeOf(props.label, this.isEditable)) });
      if (this.isEditable) view.focus();
    }
    for (const [layer, marks] of Object.entries(props.layers)) {
      if (marks === undefined || marks === this.layers.get(layer)) continue;
      this.layers.set(layer, marks);
      setMarks(view, layer, marks);
    }
  }

  private report({ transactions, selectionSet, docChanged, state }: ViewUpdate): void {
    for (const transaction of transactions) {
      if (!transaction.docChanged || transaction.annotation(fromOutside)) continue;
      const patches: Patch[] = [];
      transaction.changes.iterChanges((start, end, _from, _to, inserted) =>
        patches.push({ start, end, text: inserted.toString() }),
      );
      this.props.onEdit?.(patches);
      this.text = this.props.text();
    }
    const { from: start, to: end } = state.selection.main;
    if (selectionSet || docChanged) this.props.onSelect?.(start < end ? { start, end } : undefined);
  }
}

/** A text that is only read still takes the caret, so that it can be selected by keyboard. */
function modeOf(label: string, isEditable: boolean): Extension {
  const attributes = { 'aria-label': label, tabindex: '0' };
  if (!isEditable)
    return [
      EditorState.readOnly.of(true),
      EditorView.contentAttributes.of({ ...attributes, inputmode: 'none' }),
    ];
  return [
    history(),
    placeholder('The first line is the title'),
    EditorView.contentAttributes.of({
      ...attributes,
      spellcheck: 'true',
      autocorrect: 'on',
      autocapitalize: 'sentences',
    }),
  ];
}
