import { present } from '../../runtime/invariant.js';
import type { Random } from '../../runtime/random.js';

const WORDS = `
  acorn agate alder almond amber anchor apple apricot arbor arch aspen aster atlas autumn azure
  badger bamboo barley basalt basil bay beacon beech berry birch bison bloom bluff bramble brass
  breeze bridge bronze brook cabin cairn canyon cape cedar chalk cherry cider cinder citrus clay
  cliff cloud clover coast cobalt comet copper coral cotton cove crane creek crest crocus crystal
  cypress daisy dale dawn delta dew dove drift dune dusk eagle echo elder elm ember fable falcon
  fawn feather fennel fern field fig finch fir fjord flax flint forest fox frost gale garden garnet
  ginger glacier glade glen granite grove gull harbor hare harvest haven hawk hazel heath heron hill
  holly honey ibis indigo inlet iris island ivory ivy jade jasmine jasper juniper kelp kestrel kite
  lagoon lake lantern larch lark laurel leaf lemon lichen lilac lily linden linen lotus lunar lynx
  mango maple marble marsh meadow melon mesa mint mist moon moor moss myrtle nectar nettle north
  nutmeg oak oasis ocean ochre olive onyx opal orchard orchid oriole osprey otter owl palm paper
  peach peak pearl pebble pepper petal pine plover plum polar pond poplar poppy prairie quail quartz
  quill quince rain raven reed reef ridge river robin rowan ruby rye saffron sage sail sand seal
  shell shore silk silver sky slate snow solar sorrel sparrow spring spruce star stone stream summer
  summit swan swift tansy teal tern thistle thyme tide timber topaz trail tulip tundra umber vale
  valley velvet vine violet walnut wave wheat willow wind winter yarrow yew zephyr`
  .trim()
  .split(/\s+/);

/** Three words. Some 16 million differ, so two nodes that are apart hardly ever pick the same. */
export function newSlug(random: Random, isTaken: (slug: string) => boolean): string {
  for (;;) {
    const slug = Array.from({ length: 3 }, () => present(WORDS[random.below(WORDS.length)])).join(
      '-',
    );
    if (!isTaken(slug)) return slug;
  }
}
