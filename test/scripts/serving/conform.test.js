// `conform` gives a served card the verdicts that it gives the same card in its own process.
import { join } from 'node:path';
import { Card } from '../../../scripts/card/card.ts';
import { openImage } from '../../../scripts/card/open-image.ts';
import { scratchFolder, testWithPackages } from '../../support/environment.js';
import { testWithPcscd } from '../../support/pcscd.js';
import { interrupt, servedOnPcsc, servedOnSerial, startRefcos } from '../../support/served.js';
import { servedOnPn532 } from '../../transport/pn532/bench.js';

const FUZZ_SCALE = Number(process.env.FUZZ_SCALE ?? 1);
/** Clauses with resets, long APDUs, cuts, and blocks for good. A FUZZ_SCALE above 1 runs them all. */
const QUICK = {
  health: 'ATR,anticollision,6.4.1.7,6.4.2.1,6.4.2.2,6.4.2.3,6.4.2.12,6.4.3.2,6.4.5.1',
  social: '5.4,6.2,6.9,6.12,7.8',
};
const LINKS = {
  serial: [testWithPackages('socat'), servedOnSerial],
  'PC/SC': [testWithPcscd(), servedOnPcsc],
  PN532: [testWithPackages('socat'), servedOnPn532],
};
const BEYOND_THE_LINK = /this link/;

async function steps(t, profile, ...card) {
  const only = FUZZ_SCALE > 1 ? [] : ['--only', QUICK[profile]];
  const { status, stdout, stderr } = await startRefcos(t, 'conform', ...card, '--json', ...only).ended;
  t.deepEqual([status, stderr], [0, '']);
  return JSON.parse(stdout).clauses.flatMap((clause) => clause.steps);
}

for (const profile of Object.keys(QUICK)) {
  let inProcess;
  for (const [name, [test, serve]] of Object.entries(LINKS)) {
    test(`the ${profile} card conforms over ${name} as it does in process`, async (t) => {
      inProcess ??= await steps(t, profile, profile);
      const { spec } = await serve(t, profile, '--renewable');
      const linked = await steps(t, profile, spec, '--renewable');
      const runnable = (_, index) => !BEYOND_THE_LINK.test(linked[index].reason ?? '');
      const verdicts = (all) => all.filter(runnable).map(({ id, verdict }) => `${id} ${verdict}`);
      t.deepEqual(verdicts(linked), verdicts(inProcess));
      t.true(verdicts(linked).length > 0.7 * inProcess.length);
      t.log(`${verdicts(linked).length} of ${inProcess.length} steps ran`);
    });
  }
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  testWithPackages('socat')(`after ${signal}, conform puts the card back and still reports`, async (t) => {
    const image = join(scratchFolder(t), 'card.img');
    const card = Card.create('health');
    card.save(image);
    const { spec, server } = await servedOnSerial(t, image, '--trace');
    const run = startRefcos(t, 'conform', spec, '--only', '6.4.2.10-1');
    let trace = '';
    server.child.stdout.on('data', (text) => {
      trace += text;
      if (!run.child.killed && trace.includes('UPDATE BINARY')) run.child.kill(signal);
    });
    const { status, stdout } = await run.ended;
    await interrupt(server);
    t.is(status, 130);
    t.regex(stdout, /the run was interrupted/);
    t.deepEqual(openImage(image, { copy: true }).contents(), card.contents());
  });
}
