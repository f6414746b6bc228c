import test from 'ava';
import fc from 'fast-check';
import { DfCounter } from '../../cos/layout.ts';
import { fromHex, toHex } from '../../hal/node/hex.ts';
import { isAuthenticated, planStore } from '../../scripts/issuer/store-plan.ts';
import { dialogue } from '../support/cards.js';

const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const PIN_TRIES_AT = 2;

/** Headers that the cards take, each with the lengths of data that suit it. Random ones seldom pass the first checks. */
const SHAPES = {
  '00A40000': [2],
  '00B00000': [0],
  '00B20104': [0],
  '00B20100': [0],
  '00C00000': [0],
  '00840000': [0],
  '00820084': [17],
  '00880000': [17],
  '00D60000': [1, 200],
  '00DC0104': [3, 22],
  '00DC0003': [24, 120],
  '84D20104': [0, 4],
  '840C0104': [0, 4],
  '841E0001': [4],
  84180000: [0, 4],
  84160000: [0, 4],
  84240001: [3, 12],
  '00200000': [3],
  '805E0100': [7],
  B0280001: [11],
  B0280101: [19],
  B02A0000: [11],
  B02C0100: [15],
  B0260001: [0],
  B02E0031: [2],
  B0560000: [2],
};

const byte = fc.oneof(fc.nat(5), fc.nat(255));
const bytes = (length) => fc.array(byte, { minLength: length, maxLength: length });
const nearlyRight = fc.constantFrom(...Object.entries(SHAPES)).chain(([header, lengths]) =>
  fc.record({
    header: fc.constant(header),
    change: fc.option(fc.tuple(fc.nat(3), byte), { freq: 2 }),
    data: fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...lengths) }, fc.nat(40)).chain(bytes),
    le: fc.option(fc.oneof(fc.constantFrom(0, 4, 8), byte), { freq: 3 }),
    form: fc.constantFrom(undefined, undefined, 'challenged', 'mac', 'cipher-mac'),
  }),
);
const step = fc.oneof(
  fc.record({ raw: fc.uint8Array({ maxLength: 300, size: 'max' }) }),
  fc.record({ raw: fc.uint8Array({ maxLength: 8 }) }),
  { weight: 18, arbitrary: nearlyRight },
);

/** The store without the counters that a refusal may spend. */
function lasting(card) {
  const { places, countersAddress } = planStore(card.profile);
  const spendable = card.profile.directories.flatMap((directory) => [
    ...directory.keys.filter(isAuthenticated).map((key) => places.get(key).countersAt),
    ...[DfCounter.wrongMacs, DfCounter.block].map((at) => places.get(directory).countersAt + at),
  ]);
  return () => {
    const contents = card.contents();
    for (const at of [PIN_TRIES_AT, ...spendable]) contents[countersAddress + at] = 0;
    return Buffer.from(contents);
  };
}

/** Enters a file with every right that its DF offers, so that random commands get past the first checks. */
function enter(session, file) {
  const { directories } = session.card.profile;
  const directory = directories.find(({ files }) => files.includes(file));
  session.send(`00A40400${toHex(Uint8Array.of(directory.dfName.length / 2))}${directory.dfName}`);
  session.send('0020000003123456');
  for (const key of directory.keys.filter(isAuthenticated)) session.authenticate(key.name);
  session.send(Uint8Array.of(0, 0xa4, 2, 0, 2, file.fid >> 8, file.fid));
  return directory.keys.find(({ role }) => role === 'messaging').name;
}

function commandOf(session, messagingKey, { raw, header, change, data, le, form }) {
  if (raw) return raw;
  const body = Uint8Array.of(...fromHex(header), ...(data.length > 0 ? [data.length, ...data] : []));
  if (change) body[change[0]] = change[1];
  // Once a command has blocked the card, there is no challenge to sign with.
  const challenged = form && session.challenge().length === 8;
  if (challenged && form !== 'challenged') return session.secured(toHex(body), messagingKey, form);
  return le === null ? body : Uint8Array.of(...body, le);
}

for (const name of ['health', 'social', 'social-sm4']) {
  test(`${name}: any bytes get a status word, give away no key, and change nothing if refused`, (t) => {
    const session = dialogue(name);
    const { card, sam } = session;
    const fresh = card.memoryBytes();
    const stored = lasting(card);
    const secrets = card.profile.directories.flatMap(({ keys }) => keys.map((key) => toHex(sam.cardKey(key.name))));
    const statuses = new Set();
    const files = fc.constantFrom(...card.profile.directories.flatMap((directory) => directory.files));
    const property = fc.property(files, fc.array(step, { minLength: 40, maxLength: 60 }), (file, steps) => {
      card.restore(fresh);
      const messagingKey = enter(session, file);
      let before = stored();
      for (const one of steps) {
        const command = commandOf(session, messagingKey, one);
        const operations = card.memory.operations;
        const answer = session.send(command);
        const status = answer.slice(-4);
        statuses.add(status);
        if (!/^(6[1-9A-F]|9[0-4])..$/.test(status) || secrets.some((key) => answer.includes(key))) return false;
        if (card.memory.operations === operations) continue;
        const maySpend = /^(63C.|6988)$/.test(status);
        const after = stored();
        if (!/^(9000|61..)$/.test(status) && !after.equals(before)) return false;
        // A right MAC clears the count of wrong ones, even where the command is then refused.
        if (!/^(9000|61..)$/.test(status) && !maySpend && !['mac', 'cipher-mac'].includes(one.form)) return false;
        before = after;
      }
      return true;
    });
    fc.assert(property, { seed: 7816, numRuns: 100 * SCALE });
    t.true(statuses.size >= 15, `only ${[...statuses]} came up`);
  });
}
