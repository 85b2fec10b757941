import type { z } from 'zod';
import type { Bundle } from '../../content/bundles.js';
import { transitionsOf } from '../../content/region.js';
import type { Sourced } from '../../node/editions.js';
import type { bundle } from '../protocol/element-shapes.js';
import type { EDITION_OPERATIONS } from '../protocol/table/editions.js';
import { edition, editionFrom, elementOut, regionOrAll, sourceField } from './elements.js';
import type { Caller, HandlersOf } from './handlers.js';
import { viewerOf } from './permissions.js';
import { truncation, VOID } from './results.js';

export const editionHandlers: HandlersOf<typeof EDITION_OPERATIONS> = {
  server_get_by_be_id({ node }, { be_id }) {
    const kind = node.hypertext.texts.find(be_id)?.kind;
    const element =
      kind === 'work' ? { Work: { work_id: be_id } } : { Edition: { edition_id: be_id } };
    return { type: 'range_element', value: kind === undefined ? null : element };
  },

  edition_store: ({ node, session }, { edition: given }) => ({
    type: 'id',
    value: node.editor.store(session.id, editionFrom(given)),
  }),

  edition_get({ node }, { be_id }) {
    const held = node.hypertext.editions.get(be_id);
    return held === undefined ? VOID : edition(held);
  },

  async edition_retrieve(caller, { work_id, region }) {
    const { node } = caller;
    const found = await node.hypertext.editions.bundles(
      work_id,
      regionOrAll(region),
      viewerOf(caller).mayRead,
    );
    return {
      type: 'bundle_results',
      value: { bundles: found.items.map((each) => bundleOut(caller, each)) },
      ...truncation(found),
    };
  },

  async ordered_bundles(caller, { work_id, region }) {
    const { node } = caller;
    const found = await node.hypertext.editions.bundles(
      work_id,
      regionOrAll(region),
      viewerOf(caller).mayRead,
    );
    const value = { bundles: found.items.map((each) => bundleOut(caller, each)) };
    return { type: 'ordered_bundles_result', value, ...truncation(found) };
  },

  edition_rebind({ node, session }, { work_id, position, new_edition }) {
    node.editor.rebind(session.id, work_id, position, editionFrom(new_edition));
    return edition(node.reader.edition(work_id));
  },

  async positions_of({ node }, { work_id, element }) {
    const found = await node.hypertext.comparisons.positionsOf(work_id, element);
    return {
      type: 'positions_of_result',
      value: { region: transitionsOf(found.items) },
      ...truncation(found),
    };
  },

  label_create: ({ node }) => ({
    type: 'label_info',
    value: { label_id: node.hypertext.editions.newLabel() },
  }),

  label_get_positions({ node }, { work_id, label_id }) {
    const positions = transitionsOf(node.hypertext.editions.positionsOfLabel(work_id, label_id));
    return { type: 'label_positions', value: { label_id, positions } };
  },
};

function bundleOut(caller: Caller, held: Sourced<Bundle>): z.output<typeof bundle> {
  const common = { region: transitionsOf([held]), ...sourceField(caller, held.source) };
  switch (held.type) {
    case 'place_holder':
      return { type: held.type, ...common };
    case 'element':
      return { type: held.type, ...common, element: elementOut(held.element) };
    case 'array':
      return { type: held.type, ...common, elements: held.elements.map(elementOut) };
  }
}
