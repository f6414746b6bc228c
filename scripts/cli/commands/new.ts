import { existsSync, mkdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { type Command, Option } from 'commander';
import { fileError, InputError } from '../../../hal/node/errors.ts';
import { toHex } from '../../../hal/node/hex.ts';
import { MEDIA, type Medium } from '../../../hal/simulated/faults.ts';
import { Card } from '../../card/card.ts';
import { namesFolder, refuseExisting } from '../../card/image-file.ts';
import { BUILT_IN_PROFILES, isBuiltInProfile } from '../../issuer/built-in-profiles.ts';
import type { Holder } from '../../issuer/file-contents.ts';
import { readHolders } from '../../issuer/holders.ts';
import { testKeysLeft } from '../../issuer/key-file.ts';
import type { Profile } from '../../issuer/profile.ts';
import type { RootKeys } from '../../terminal/root-keys.ts';
import { printable } from '../../text/printable.ts';
import { examples } from '../arguments.ts';
import { ExitStatus } from '../exit-status.ts';
import { resolveKeys, resolveProfile } from '../open-card.ts';
import { printLines } from '../output.ts';
import { withProgress } from '../progress.ts';

interface Flags {
  readonly output: string;
  readonly holder?: string;
  readonly keys?: string;
  readonly medium: Medium;
  readonly force?: boolean;
}

const MOST_KEYS_NAMED = 5;
const OWNER_ONLY = 0o700;

function warnOfTestKeys(profile: Profile, keys: RootKeys): void {
  const left = testKeysLeft(profile, keys);
  if (left.length === 0) return;
  const more = left.length > MOST_KEYS_NAMED ? ` and ${left.length - MOST_KEYS_NAMED} more` : '';
  console.error(
    printable(`note: public test keys stay in use for ${left.slice(0, MOST_KEYS_NAMED).join(', ')}${more}`),
  );
}

/** A file for each serial number. No card is written unless all of them may be. */
function pathsInFolder(holders: readonly Holder[], { output, force }: Flags): string[] {
  const paths = holders.map(({ serial }) => join(output, `${serial}.card`));
  try {
    mkdirSync(output, { recursive: true, mode: OWNER_ONLY });
  } catch (cause) {
    const isFile = (cause as NodeJS.ErrnoException).code === 'EEXIST';
    throw fileError(output, isFile ? new Error(`is a file, but ${holders.length} cards need a folder`) : cause);
  }
  if (!force) paths.forEach(refuseExisting);
  return paths;
}

function refuseInputAsOutput(output: string, inputs: readonly (string | undefined)[]): void {
  const isOutput = (path?: string): boolean =>
    path !== undefined && existsSync(path) && realpathSync(path) === realpathSync(output);
  if (existsSync(output) && statSync(output).isFile() && inputs.some(isOutput)) {
    throw new InputError(`${output}: the card is made from this file; give the image another name`);
  }
}

/** Ctrl-C takes effect between two steps, so that no draft with keys in it stays behind. Returns whether all ran. */
async function runSteps(count: number, step: (index: number) => void): Promise<boolean> {
  let interrupted = false;
  const interrupt = (): void => {
    interrupted = true;
  };
  process.once('SIGINT', interrupt);
  let done = 0;
  await withProgress('cards', async (onProgress) => {
    while (done < count && !interrupted) {
      step(done++);
      if (count > 1) onProgress(done, count);
      await setImmediate();
    }
  }).finally(() => process.off('SIGINT', interrupt));
  return done === count;
}

async function issue(nameOrPath: string, flags: Flags): Promise<void> {
  const { output, medium, force } = flags;
  refuseInputAsOutput(output, [isBuiltInProfile(nameOrPath) ? undefined : nameOrPath, flags.holder, flags.keys]);
  const profile = await resolveProfile(nameOrPath);
  const keys = await resolveKeys(flags.keys, profile);
  const holders = flags.holder === undefined ? [profile.sample] : readHolders(flags.holder, profile);
  const intoFolder = holders.length > 1 || (flags.holder !== undefined && namesFolder(output));
  const paths = intoFolder ? pathsInFolder(holders, flags) : [output];
  const lines: string[] = [];
  // The lines wait for the end, since a reader such as `head` that closes its pipe would end the run.
  const finished = await runSteps(holders.length, (index) => {
    const card = Card.create(profile, { holder: holders[index], keys, medium });
    card.save(paths[index], { force });
    const memory = `${card.memory.sizeBytes / 1024} KiB of ${medium}`;
    lines.push(printable(`${paths[index]}: ${profile.name} card on ${memory}, ATR ${toHex(card.atr)}`));
  }).finally(() => printLines(lines));
  if (flags.keys !== undefined) warnOfTestKeys(profile, keys);
  if (isBuiltInProfile(paths[0]))
    console.error(`note: as a CARD, ${output} means a fresh card; this one is ./${output}`);
  if (finished) return;
  console.error(`interrupted after ${lines.length} of ${holders.length} cards`);
  process.exitCode = ExitStatus.interrupted;
}

export function register(program: Command): void {
  program
    .command('new')
    .description('personalise a card, and save it as an image')
    .argument('<profile>', `${BUILT_IN_PROFILES.join(', ')}, or a profile file of your own`)
    .requiredOption('-o, --output <image>', 'the image to write; for several holders, a folder of SERIAL.card files')
    .option('--holder <file>', 'one holder or many, in JSON, YAML or CSV (default: an invented one)')
    .option('--keys <file>', 'root keys in JSON, YAML or CSV (default: the public test keys)')
    .addOption(new Option('--medium <medium>', 'the kind of memory').choices(MEDIA).default('eeprom'))
    .option('--force', 'replace an image that exists')
    .addHelpText(
      'after',
      examples('refcos new health -o my.card', 'refcos new social -o cards --holder people.csv --keys keys.yaml'),
    )
    .action(issue);
}
