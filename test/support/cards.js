import { fromHex, hexNumber, toHex } from '../../hal/node/hex.ts';
import { Card } from '../../scripts/card/card.ts';
import { issueFiles } from '../../scripts/issuer/file-contents.ts';
import { findKey } from '../../scripts/issuer/lookup.ts';
import { externalAuthenticate } from '../../scripts/terminal/apdus.ts';
import { Sam } from '../../scripts/terminal/sam.ts';

const ORIGINAL = fromHex('1122334455667788');
const bytesOf = (hex) => fromHex(hex.replaceAll(' ', ''));

/** Speaks hex to a card, one APDU at a time, with cryptograms from the terminal's SAM. Spaces are for the reader. */
export function dialogue(profileOrCard, options = {}) {
  const card = profileOrCard instanceof Card ? profileOrCard : Card.create(profileOrCard, { seed: 1, ...options });
  const { historicalBytes, regionFactor } = issueFiles(card.profile);
  const sam = new Sam(card.profile, { region: regionFactor, card: historicalBytes.subarray(-8) });
  const send = (command) => toHex(card.transmit(typeof command === 'string' ? bytesOf(command) : command));
  const challenge = () => fromHex(send('0084000008').slice(0, 16));
  const authentication = (name, random = challenge(), version = 1) =>
    externalAuthenticate(
      findKey(card.profile, name).key.id,
      sam.authenticationValue(name, random, ORIGINAL, version),
      ORIGINAL,
      version,
    );
  const secured = (command, key, form) => sam.secure(bytesOf(command), key, challenge(), form);
  return {
    card,
    sam,
    send,
    challenge,
    authentication,
    secured,
    status: (command) => send(command).slice(-4),
    /** Returns the last status word. */
    select: (...fids) => fids.map((fid) => send(`00A4000002${fid}`).slice(-4)).at(-1),
    authenticate: (name, version) => send(authentication(name, challenge(), version)),
    guess(id) {
      challenge();
      return send(`008200${id}11${'00'.repeat(16)}01`);
    },
    secure: (command, key, form) => send(secured(command, key, form)),
    forge(command, key, form) {
      const bytes = secured(command, key, form);
      bytes[bytes.length - 1] ^= 1;
      return send(bytes);
    },
  };
}

/** Lc and the data. */
export function sized(hex) {
  return hexNumber(bytesOf(hex).length, 2) + hex;
}
