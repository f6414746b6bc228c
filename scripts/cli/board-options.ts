// What `firmware` and `flash` share.
import { existsSync, statSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { InputError } from '../../hal/node/errors.ts';
import type { Card } from '../card/card.ts';
import { BOARDS } from '../firmware/boards.ts';
import { isBuiltInProfile } from '../issuer/built-in-profiles.ts';
import { withCard } from './open-card.ts';

/** An option whose value may be left out would swallow a CARD that follows it. */
function notCard(value: string): string {
  if (!isBuiltInProfile(value) && !(existsSync(value) && statSync(value).isFile())) return value;
  throw new InvalidArgumentError('Put the card before this option.');
}

export function addBoardOptions(command: Command): Command {
  return command
    .argument('<card>', 'an image file, or a profile (a fresh card with the public test keys)')
    .requiredOption('--board <name>', BOARDS.map(({ name }) => name).join(', '))
    .option(
      '--pn532 [tx,rx]',
      "also be a contactless card, through a PN532 on these pins or the board's usual ones",
      notCard,
    )
    .option(
      '--eeprom [scl,sda]',
      "keep the card on a 24xx512 EEPROM, on these pins or the board's usual ones",
      notCard,
    );
}

/** Works on a copy, so that an image stays as it is. */
export function withCardToCopy(spec: string, work: (card: Card) => Promise<void>): Promise<void> {
  if (/^(serial|pn532|pcsc|espruino):/i.test(spec)) {
    throw new InputError(`${spec}: no card gives out its keys; name an image file or a profile`);
  }
  return withCard(spec, { copy: true }, ({ emulated }) => work(emulated as Card));
}
