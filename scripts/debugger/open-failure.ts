import { InputError } from '../../hal/node/errors.ts';
import type { Card } from '../card/card.ts';
import { stageCut } from '../tearing/replay.ts';
import { readWholeScript } from '../tearing/script-subjects.ts';
import type { RootKeys } from '../terminal/root-keys.ts';
import { Debugger } from './debugger.ts';
import { checkIsFile } from './load.ts';
import type { Input } from './machine.ts';
import { Saver } from './saver.ts';
import { type Output, Session } from './session.ts';

/** What the campaign was given. */
interface TearOptions {
  readonly keys: RootKeys;
  readonly pin: string | undefined;
  readonly script: string | undefined;
}

/** A session that stands at the first cut of a `refcos tear` id. Its later cuts and the recovery are waiting. */
export async function openFailure(card: Card, id: string, options: TearOptions, output: Output): Promise<Session> {
  const path = options.script;
  if (path !== undefined) checkIsFile(path);
  const script = path === undefined ? undefined : await readWholeScript(path);
  const { card: staged, title, command, steps } = await stageCut(card, id, { ...options, script });
  const target = new Debugger(staged, { keys: options.keys, takeOver: true });
  const boots = steps.map(({ flips }, index): Input => ({ kind: 'power-on', flips, cut: steps[index + 1] }));
  target.queueInputs([{ kind: 'apdu', command, cut: steps[0] }, ...boots]);
  const missed = steps.findIndex((_, index) => !target.timeline.entries[index].torn);
  if (missed >= 0) {
    throw new InputError(
      `cut ${missed + 1} comes after the last operation; is the id from this card and this version?`,
    );
  }
  const session = new Session(target, new Saver(), output);
  session.print([title]);
  // A torn command's last event is the operation that the cut falls in.
  session.move(() => target.moveTo(0, steps.length > 0 ? target.trace(0).length : 1));
  return session;
}
