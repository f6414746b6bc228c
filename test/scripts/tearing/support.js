import { Card } from '../../../scripts/card/card.ts';
import { planOf } from '../../../scripts/tearing/campaign.ts';
import { Experiment } from '../../../scripts/tearing/experiment.ts';
import { Lab } from '../../../scripts/tearing/lab.ts';
import { subjectNamed, subjectsOf } from '../../../scripts/tearing/subjects.ts';

/** `sabotage` gets the lab's journal, once the card's starting state has been read. */
export async function experimentOn(profile, scenario, options, sabotage = () => {}) {
  const { specimen, setting } = await planOf(Card.create(profile), options);
  const lab = new Lab(specimen, setting, 'fresh');
  sabotage(lab.card.state.store, lab, lab.facts);
  return new Experiment(lab, subjectNamed(subjectsOf(lab), scenario));
}
