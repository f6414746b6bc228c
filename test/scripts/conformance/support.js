import { Card } from '../../../scripts/card/card.ts';

const models = new Map();

/** A new card with repeatable challenges. */
export function newCard(profile) {
  if (!models.has(profile)) models.set(profile, Card.create(profile, { seed: 1 }));
  return models.get(profile).clone();
}

/** The card as a reader shows it: no renewal, and no power cuts. */
export function physical(card) {
  return { link: { ...card.link, renew: undefined }, profile: card.profile };
}

export function stepsOf(report) {
  return report.clauses.flatMap(({ steps }) => steps);
}

export function idsOf(report, verdict) {
  return stepsOf(report).flatMap((step) => (step.verdict === verdict ? step.id : []));
}
