import { resolve } from 'node:path';
import { type Link, LinkError } from '../../../transport/link.ts';
import { Card } from '../../card/card.ts';
import { type CardOptions, resolveKeys, resolveProfile } from '../open-card.ts';

export async function openLink(address: string, options: CardOptions): Promise<Link> {
  const program = process.env.ESPRUINO_BIN;
  if (!program) throw new LinkError("espruino: set ESPRUINO_BIN to the path of Espruino's Linux program");
  const profile = await resolveProfile(address);
  const card = Card.create(profile, { keys: await resolveKeys(options.keys, profile) });
  const { openInterpretedCard } = await import('../../firmware/link.ts');
  // The program runs in a folder of its own. A bare name is looked up in PATH.
  return openInterpretedCard(card, program.includes('/') ? resolve(program) : program, options.seed);
}
