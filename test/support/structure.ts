// Short spellings of the 13 assertions, and a model of what they mean.

export const createNode = (node_id, kind = 'p') => ({ CreateNode: { node_id, kind } });
export const deleteNode = (node_id) => ({ DeleteNode: { node_id } });
export const attachChild = (parent_id, child_id, ordinal = 0) => ({
  AttachChild: { parent_id, child_id, ordinal },
});
export const detachChild = (parent_id, child_id) => ({ DetachChild: { parent_id, child_id } });
export const createSpan = (span_id) => ({ CreateSpan: { span_id } });
export const setText = (span_id, text) => ({ SetSpanText: { span_id, text } });
export const deleteSpan = (span_id) => ({ DeleteSpan: { span_id } });
export const attachSpan = (node_id, span_id, ordinal = 0) => ({
  AttachSpanToNode: { node_id, span_id, ordinal },
});
export const detachSpan = (node_id, span_id) => ({ DetachSpanFromNode: { node_id, span_id } });
export const createAnnotation = (annotation_id, kind = 'note', payload = '') => ({
  CreateAnnotation: { annotation_id, kind, payload },
});
export const annotateNode = (node_id, annotation_id) => ({
  AttachAnnotationToNode: { annotation_id, node_id },
});
export const annotateSpan = (span_id, annotation_id) => ({
  AttachAnnotationToSpan: { annotation_id, span_id },
});
export const deleteAnnotation = (annotation_id) => ({ DeleteAnnotation: { annotation_id } });

/** Few ids and values, so that assertions often collide. */
export const IDS = [1, 2, 3, 10];

export function randomPayload(dice) {
  const id = () => dice.pick(IDS);
  const word = () => dice.pick(['', 'a', 'b', 'B', '"é\n😀']);
  const ordinal = () => dice.pick([0, 2, 10]);
  const makers = [
    () => createNode(id(), word()),
    () => attachChild(id(), id(), ordinal()),
    () => createSpan(id()),
    () => setText(id(), word()),
    () => setText(id(), word()),
    () => attachSpan(id(), id(), ordinal()),
    () => createAnnotation(id(), word(), word()),
    () => annotateNode(id(), id()),
    () => annotateSpan(id(), id()),
  ];
  const removers = [
    () => deleteNode(id()),
    () => detachChild(id(), id()),
    () => deleteSpan(id()),
    () => detachSpan(id(), id()),
    () => deleteAnnotation(id()),
  ];
  return dice.pick(dice.chance(0.25) ? removers : makers)();
}

/** A history as sets of ancestors, and its assertions as one list that every question scans. */
export class NaiveStructure {
  readonly ancestors = [];
  private readonly facts = [];

  /** Returns the number of a new point in the history. */
  after(parents) {
    const point = this.ancestors.length;
    this.ancestors.push(new Set([point, ...parents.flatMap((at) => [...this.ancestors[at]])]));
    return point;
  }

  add(point, payload) {
    const [[variant, fields]] = Object.entries(payload);
    this.facts.push({ point, order: this.facts.length, variant, ...fields });
  }

  at(points) {
    const isVisible = (fact) => points.some((point) => this.ancestors[point].has(fact.point));
    const hasSeen = (a, b) =>
      a.point === b.point ? a.order > b.order : this.ancestors[a.point].has(b.point);
    return new NaiveView(this.facts.filter(isVisible), hasSeen);
  }
}

const ascending = (a, b) => (a < b ? -1 : Number(a > b));

class NaiveView {
  constructor(
    private readonly facts,
    private readonly hasSeen,
  ) {}

  document(id) {
    return { doc_id: id, root: this.node(id) };
  }

  node(node_id, path = []) {
    const kinds = this.standing('CreateNode', 'DeleteNode', { node_id }).map((fact) => fact.kind);
    if (kinds.length === 0 || path.includes(node_id)) return null;
    const children = this.placed('AttachChild', 'DetachChild', { parent_id: node_id }, 'child_id');
    const spans = this.placed('AttachSpanToNode', 'DetachSpanFromNode', { node_id }, 'span_id');
    return {
      node_id,
      kind: kinds.sort()[0],
      children: children.map((id) => this.node(id, [...path, node_id])).filter(Boolean),
      spans: spans.map((id) => this.span(id)).filter(Boolean),
      annotations: this.annotations('AttachAnnotationToNode', { node_id }),
    };
  }

  span(span_id) {
    if (this.about(['CreateSpan'], { span_id }).length === 0) return null;
    const last = this.latest(['CreateSpan', 'SetSpanText', 'DeleteSpan'], { span_id });
    if (last.every((fact) => fact.variant === 'DeleteSpan')) return null;
    const said = this.latest(['SetSpanText', 'DeleteSpan'], { span_id });
    const texts = [...new Set(said.map((fact) => fact.text ?? ''))].sort();
    return {
      span_id,
      text: texts.length > 1 ? { Alternatives: texts } : { Single: texts[0] ?? '' },
      annotations: this.annotations('AttachAnnotationToSpan', { span_id }),
    };
  }

  private annotations(variant, owner) {
    const isAttached = (annotation_id) =>
      this.about([variant], { ...owner, annotation_id }).length > 0;
    return IDS.filter(isAttached).flatMap((annotation_id) =>
      this.standing('CreateAnnotation', 'DeleteAnnotation', { annotation_id })
        .sort((a, b) => ascending(a.kind, b.kind) || ascending(a.payload, b.payload))
        .slice(0, 1)
        .map(({ kind, payload }) => ({ annotation_id, kind, payload })),
    );
  }

  private placed(attach, detach, owner, field) {
    const ordinalOf = (id) =>
      Math.min(...this.standing(attach, detach, { ...owner, [field]: id }).map((f) => f.ordinal));
    return IDS.filter((id) => ordinalOf(id) < Infinity).sort((a, b) => ordinalOf(a) - ordinalOf(b));
  }

  private standing(makes, undoes, subject) {
    return this.latest([makes, undoes], subject).filter((fact) => fact.variant === makes);
  }

  private latest(variants, subject) {
    const facts = this.about(variants, subject);
    return facts.filter((fact) => !facts.some((other) => this.hasSeen(other, fact)));
  }

  private about(variants, subject) {
    const fields = Object.entries(subject);
    return this.facts.filter(
      (fact) => variants.includes(fact.variant) && fields.every(([name, id]) => fact[name] === id),
    );
  }
}
