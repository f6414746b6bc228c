// One scenario for each way in which a command writes. They follow from the profile, and can be run again and again.
import type { Directory, ElementaryFile, Profile } from '../issuer/profile.ts';
import * as apdus from '../terminal/apdus.ts';
import { directoryOf } from '../terminal/places.ts';
import { Status } from '../terminal/status.ts';
import { accountDirectory, loading, movingStartingDay, purchasing } from './account-trials.ts';
import { Block, Fact, WRONG_MAC_LIMIT } from './facts.ts';
import * as files from './file-trials.ts';
import * as secrets from './secret-trials.ts';
import { type Dialogue, type Session, type Trial, Unavailable } from './session.ts';

export interface Scenario {
  /** The first part of a cut's id. */
  readonly name: string;
  readonly title: string;
  /** It blocks or locks something that no command brings back. */
  readonly forGood?: boolean;
  /** Brings the card to the brink of the command, which is yet to be sent. May throw Unavailable. */
  prepare(session: Session): Dialogue<Trial>;
}

type Maybe = Scenario | false | undefined;

/** One byte short of a power of two, so that the write straddles as many blocks and pages as it can. */
const STRADDLING_OFFSET_BYTES = 127;
const PURCHASE = { accountFen: 12_345, selfPaidFen: 6_789, pooledFen: 43_210 };
const LOAD_FEN = 50_000;

type FileTest = (file: ElementaryFile) => boolean;

function is(structure: ElementaryFile['structure']): FileTest {
  return (file) => file.structure === structure;
}

function holds(structure: ElementaryFile['structure']): FileTest {
  return (file) => file.structure === structure && file.issuedRecords > 0;
}

function longestRecord(file: ElementaryFile): number {
  const lengths = file.records.slice(0, file.issuedRecords).map(({ lengthBytes }) => lengthBytes);
  return lengths.indexOf(Math.max(...lengths)) + 1;
}

/** Leaves a wrong MAC on the count, where there is one, so that the command must also clear it. */
function* afterWrongMac(session: Session, file: ElementaryFile, trial: () => Dialogue<Trial>): Dialogue<Trial> {
  const directory = directoryOf(session.profile, file);
  if (file.writeForm !== 'plain' && session.facts.get(Fact.wrongMacs(directory)) === '0') {
    yield* session.perform(yield* files.wrongMac(session, file), 'send a wrong MAC');
  }
  return yield* trial();
}

function fileScenarios(profile: Profile): Maybe[] {
  const weight = (file: ElementaryFile): number => file.records[longestRecord(file) - 1]?.lengthBytes ?? file.sizeBytes;
  const heaviestFirst = files.writableFiles(profile).sort((left, right) => weight(right) - weight(left));
  const on = (
    name: string,
    command: string,
    suits: FileTest,
    trial: (session: Session, file: ElementaryFile) => Dialogue<Trial>,
  ): Maybe => {
    const file = heaviestFirst.find(suits);
    if (!file) return undefined;
    const prepare = (session: Session): Dialogue<Trial> => afterWrongMac(session, file, () => trial(session, file));
    return { name, title: `${command} of ${file.path}`, prepare };
  };
  const hasRoom = (file: ElementaryFile): boolean =>
    profile.commandSet === 'social' && file.structure !== 'cyclic' && file.issuedRecords < file.records.length;
  const updateLongest = (session: Session, file: ElementaryFile): Dialogue<Trial> =>
    files.updatingRecord(session, file, longestRecord(file));
  return [
    on('update-binary', 'UPDATE BINARY', is('binary'), (session, file) =>
      files.updatingBinary(session, file, Math.min(STRADDLING_OFFSET_BYTES, file.sizeBytes >> 2)),
    ),
    on('update-record', 'UPDATE RECORD', holds('tagged'), updateLongest),
    on('update-fixed', 'UPDATE RECORD', holds('fixed'), updateLongest),
    on('append-cyclic', 'UPDATE RECORD at the head', is('cyclic'), files.appendingRecord),
    on('append-linear', 'UPDATE RECORD at the end', hasRoom, appendingLinear),
    on('write-record', 'WRITE RECORD', is('index'), (session, file) => settingIndex(session, file, true)),
    on('erase-record', 'ERASE RECORD', is('index'), (session, file) => settingIndex(session, file, false)),
  ];
}

function appendingLinear(session: Session, file: ElementaryFile): Dialogue<Trial> {
  const held = files.heldRecords(session, file);
  if (held === file.records.length) throw new Unavailable(`${file.path} is full`);
  return files.updatingRecord(session, file, held + 1);
}

function* settingIndex(session: Session, file: ElementaryFile, inUse: boolean): Dialogue<Trial> {
  if (files.isIndexInUse(session, file, 1) === inUse) {
    yield* session.perform(yield* files.togglingIndex(session, file, 1), `change ${file.path}`);
  }
  return yield* afterWrongMac(session, file, () => files.togglingIndex(session, file, 1));
}

function* blocking(session: Session, { directory, key }: secrets.KeyPlace, forGood: boolean): Dialogue<Trial> {
  yield* session.open(directory);
  yield* session.authenticate(key);
  const command = yield* session.sign(apdus.applicationBlock(forGood), directory);
  return {
    command,
    status: Status.ok,
    changes: { [Fact.directory(directory)]: forGood ? Block.forGood : Block.forNow },
  };
}

function* unblocking(session: Session, place: secrets.KeyPlace): Dialogue<Trial> {
  yield* session.perform(yield* blocking(session, place, false), `block ${place.directory.name}`);
  return yield* session.unblocking(place.directory);
}

function* blockingCard(session: Session, { directory, key }: secrets.KeyPlace): Dialogue<Trial> {
  yield* session.enter(directory);
  yield* session.authenticate(key);
  const command = yield* session.sign(apdus.cardBlock(), session.profile.directories[0]);
  return { command, status: Status.ok, changes: { [Fact.card]: Block.forGood } };
}

function* lastWrongMac(session: Session, directory: Directory, file: ElementaryFile): Dialogue<Trial> {
  yield* session.open(directory);
  while (session.count(Fact.wrongMacs(directory)) < WRONG_MAC_LIMIT - 1) {
    yield* session.perform(yield* files.wrongMac(session, file), 'send a wrong MAC');
  }
  return yield* files.wrongMac(session, file);
}

function blockScenarios(profile: Profile): Maybe[] {
  const application = secrets.keyInRole(profile, 'block-application');
  const card = secrets.keyInRole(profile, 'block-card');
  const health = profile.commandSet === 'health';
  const name = application?.directory.name;
  const forged = application && files.forgeableFile(profile, application.directory);
  return [
    application &&
      health && {
        name: 'block',
        title: `APPLICATION BLOCK of ${name}, for now`,
        prepare: (session) => blocking(session, application, false),
      },
    application &&
      health && {
        name: 'unblock',
        title: `APPLICATION UNBLOCK of ${name}`,
        prepare: (session) => unblocking(session, application),
      },
    forged && {
      name: 'wrong-mac',
      title: `A wrong MAC in ${name}`,
      prepare: (session) => files.wrongMac(session, forged),
    },
    forged && {
      name: 'last-wrong-mac',
      title: `The wrong MAC that blocks ${name}`,
      prepare: (session) => lastWrongMac(session, application.directory, forged),
    },
    application && {
      name: 'block-for-good',
      title: `APPLICATION BLOCK of ${name}, for good`,
      forGood: true,
      prepare: (session) => blocking(session, application, true),
    },
    card && {
      name: 'card-block',
      title: 'CARD BLOCK',
      forGood: true,
      prepare: (session) => blockingCard(session, card),
    },
  ];
}

/** Wrong guesses until no more than `tries` are left. */
function* runDown(session: Session, fact: string, tries: number, guess: () => Dialogue<Trial>): Dialogue {
  while (session.count(fact) > tries) yield* session.perform(yield* guess(), 'make a wrong guess');
}

function keyScenarios(profile: Profile): Maybe[] {
  const place = secrets.keyInRole(profile, 'access') ?? secrets.countedKeys(profile)[0];
  if (!place) return [];
  const { directory, key } = place;
  const wrong = (session: Session): Dialogue<Trial> => secrets.wrongKey(session, place);
  // With a try already gone, the states before and after differ.
  function* right(session: Session): Dialogue<Trial> {
    yield* runDown(session, Fact.tries(key), Math.max(key.tries - 1, 2), () => wrong(session));
    yield* session.enter(directory);
    return yield* session.rightKey(key);
  }
  function* last(session: Session): Dialogue<Trial> {
    yield* runDown(session, Fact.tries(key), 1, () => wrong(session));
    return yield* wrong(session);
  }
  const title = `EXTERNAL AUTHENTICATE with ${key.name}`;
  return [
    { name: 'right-key', title, prepare: right },
    { name: 'wrong-key', title: `${title}, wrong`, prepare: wrong },
    { name: 'last-wrong-key', title: `${title}, wrong at the last try`, forGood: true, prepare: last },
  ];
}

function pinScenarios(profile: Profile): Maybe[] {
  if (!profile.pin) return [];
  const oneGone = Math.max(profile.pin.tries - 1, 2);
  const from = (tries: number, trial: (session: Session) => Dialogue<Trial>) =>
    function* (session: Session): Dialogue<Trial> {
      yield* runDown(session, Fact.pinTries, tries, () => secrets.wrongPin(session));
      return yield* trial(session);
    };
  const { rightPin, wrongPin, unblockingPin, otherPin } = secrets;
  const unblocks = secrets.keyInRole(profile, 'unblock-pin');
  return [
    { name: 'right-pin', title: 'VERIFY', prepare: from(oneGone, rightPin) },
    { name: 'wrong-pin', title: 'VERIFY, wrong', prepare: (session) => wrongPin(session) },
    {
      name: 'change-pin',
      title: 'CHANGE PIN',
      prepare: from(oneGone, (session) => rightPin(session, otherPin(session))),
    },
    {
      name: 'wrong-change-pin',
      title: 'CHANGE PIN, wrong',
      prepare: (session) => wrongPin(session, otherPin(session)),
    },
    unblocks && { name: 'unblock-pin', title: 'PIN CHANGE/UNBLOCK of a locked PIN', prepare: from(0, unblockingPin) },
    unblocks && {
      name: 'reload-pin',
      title: 'PIN CHANGE/UNBLOCK with a new PIN',
      prepare: from(oneGone, (session) => unblockingPin(session, otherPin(session))),
    },
    unblocks && {
      name: 'remove-pin',
      title: 'PIN CHANGE/UNBLOCK with the empty PIN',
      prepare: from(oneGone, (session) => unblockingPin(session, '')),
    },
  ];
}

/** After a load and a first purchase, so that every amount has something to lose. */
function* purchase(session: Session, nextYear: boolean): Dialogue<Trial> {
  yield* session.perform(yield* loading(session, LOAD_FEN), 'load the account');
  yield* session.perform(yield* purchasing(session, PURCHASE, false), 'make a purchase');
  return yield* purchasing(session, PURCHASE, nextYear);
}

const ACCOUNT_SCENARIOS: Scenario[] = [
  { name: 'load', title: 'CREDIT FOR LOAD', prepare: (session) => loading(session, LOAD_FEN) },
  { name: 'purchase', title: 'DEBIT FOR PURCHASE', prepare: (session) => purchase(session, false) },
  { name: 'new-year', title: 'DEBIT FOR PURCHASE in a new year', prepare: (session) => purchase(session, true) },
  { name: 'starting-day', title: 'UPDATE STARTING DAY', prepare: movingStartingDay },
];

export function scenariosOf(profile: Profile): Scenario[] {
  const all = [fileScenarios, keyScenarios, pinScenarios].flatMap((list) => list(profile));
  const account = accountDirectory(profile) ? ACCOUNT_SCENARIOS : [];
  return [...all, ...account, ...blockScenarios(profile)].filter((scenario) => typeof scenario === 'object');
}
