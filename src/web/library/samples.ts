// A few works that show sharing, quoting and links. The place in them is made up.
import type { Passage, Work } from '../../client/index.js';
import { client } from '../node.js';

const WATER =
  'Water is drawn from the north cistern before nine and after six, and never while the pump house flag is up.';
const SEEDS =
  'Whoever takes seed from the common drawer returns twice as much by the first frost, dried and labelled in pencil.';
const PATHS = 'Paths stay a barrow wide. What grows over a path belongs to anyone who walks it.';

const TOUR = `Start here

This is a work. Press Edit to change it and Save to make a revision; the slider that then appears above the text goes back through all of them.

Underlined words are links. This one leads to the rules of the allotment, and that work lists the link too, without having been told. A link holds on to its words however the text around them is edited.

The rules were copied into a letter, with changes. Nobody recorded that, yet open the letter, press Find Refs and then Compare, and the two stand side by side with every shared passage bridged.

Select any words to link them, to quote them in another work, or to see where else they appear.
`;

const RULES = `Rules of the Millrace Allotments

These rules were agreed at the spring meeting, in the long shed, with the door propped open.

${WATER} A hose left running costs its owner the next Saturday's weeding.

${SEEDS}

Fires are lit only in the stone ring, and only when the wind blows toward the river. Bees have the right of way.

${PATHS}

Quarrels go to the oldest member present, who may decline.
`;

const LETTER = `Letter to a new gardener

Welcome to plot fourteen. The soil is better than it looks, and the rhubarb is not yours to remove, whatever anyone says.

You will be handed a sheet of rules. Three of them matter. ${PATHS} That is how most of us came by our raspberries.

The second is the one that newcomers forget. ${WATER} The flag means that someone is down the well.

And the third keeps us all fed. ${SEEDS} Ink runs, you see.

Come to the long shed on Sunday. Bring a cup.
`;

/** Returns the id of the one to begin with. */
export async function addSamples(): Promise<number> {
  const [tour, rules, letter] = [
    await client.create(TOUR),
    await client.create(RULES),
    await client.create(LETTER),
  ];
  const notes = await client.create(
    'Notes on sharing seed\n\nThe rule is short enough to quote whole, and the quotation remembers where it came from:\n\n',
  );
  await notes.quote(await passageIn(rules, SEEDS));
  await tour.link(rules.id, await passageIn(tour, 'the rules of the allotment'));
  await tour.link(letter.id, await passageIn(tour, 'open the letter'));
  await letter.link(
    await passageIn(rules, 'agreed at the spring meeting'),
    await passageIn(letter, 'a sheet of rules'),
  );
  return tour.id;
}

async function passageIn(work: Work, words: string): Promise<Passage> {
  const { text, version } = await work.content.get();
  const start = text.indexOf(words);
  return { workId: work.id, version, start, end: start + words.length };
}
