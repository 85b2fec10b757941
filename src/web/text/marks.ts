// Marks on a text, in named layers. Each follows the edits made since it was set.
import { type Extension, type Range as Spanning, StateEffect, StateField } from '@codemirror/state';
import { Decoration, type DecorationSet, EditorView, WidgetType } from '@codemirror/view';
import type { Range } from '../../client/index.js';

export interface Mark extends Range {
  readonly class: string;
  readonly title?: string;
  /** Where a click on it leads, unless the text is being edited. */
  readonly href?: string;
  /** From 0 to 360. */
  readonly hue?: number;
  /** Shown at its place, and no part of the text. */
  readonly aside?: string;
  /** Shown in place of its range. */
  readonly picture?: Decoration;
}

const setting = StateEffect.define<readonly [layer: string, marks: readonly Mark[]]>();

const layers = StateField.define<ReadonlyMap<string, DecorationSet>>({
  create: () => new Map(),
  update(before, { changes, effects, newDoc }) {
    const after = new Map([...before].map(([layer, set]) => [layer, set.map(changes)]));
    for (const effect of effects) {
      if (!effect.is(setting)) continue;
      const [layer, marks] = effect.value;
      after.set(
        layer,
        Decoration.set(
          marks.filter(({ end }) => end <= newDoc.length).flatMap(decorationsOf),
          true,
        ),
      );
    }
    return after;
  },
  provide: (field) =>
    EditorView.decorations.computeN([field], (state) => [...state.field(field).values()]),
});

export const marking: Extension = [
  layers,
  EditorView.domEventHandlers({
    click({ target }, { state }) {
      const href = (target as Element).closest<HTMLElement>('[data-href]')?.dataset.href;
      if (href !== undefined && state.readOnly && getSelection()?.isCollapsed !== false)
        location.hash = href;
    },
  }),
];

export function setMarks(view: EditorView, layer: string, marks: readonly Mark[]): void {
  view.dispatch({ effects: setting.of([layer, marks]) });
}

function decorationsOf(mark: Mark): Spanning<Decoration>[] {
  const { start, end, aside, picture } = mark;
  if (picture !== undefined) return [picture.range(start, end)];
  if (aside !== undefined)
    return [Decoration.widget({ widget: new Aside(mark, aside), side: -1 }).range(start)];
  return start < end ? [Decoration.mark({ attributes: attributesOf(mark) }).range(start, end)] : [];
}

function attributesOf({ class: name, title, href, hue }: Mark): Record<string, string> {
  return {
    class: name,
    ...(title !== undefined && { title }),
    ...(href !== undefined && { 'data-href': href }),
    ...(hue !== undefined && { style: `--hue:${hue}` }),
  };
}

class Aside extends WidgetType {
  constructor(
    private readonly mark: Mark,
    private readonly text: string,
  ) {
    super();
  }

  toDOM(): HTMLElement {
    const span = document.createElement('span');
    for (const [name, value] of Object.entries(attributesOf(this.mark)))
      span.setAttribute(name, value);
    span.textContent = this.text;
    return span;
  }

  override ignoreEvent(): boolean {
    return false;
  }
}
