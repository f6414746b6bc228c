// `tear` on a serial link, with a power command that kills the served card and starts it again.
import { execFileSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Card } from '../../../scripts/card/card.ts';
import { CLI, scratchFolder, testWithPackages } from '../../support/environment.js';
import { ptyPair } from '../../support/pty.js';
import { startRefcos } from '../../support/served.js';

/** The image's lock and the port's go with the process, and `flock` waits for that. */
const supplyScript = (port, beforeStart) => `
cd "$(dirname "$0")"
if [ "$1" = on ]; then
  ${beforeStart}
  flock --no-fork running '${process.execPath}' '${CLI}' serve card.img --serial '${port}' >log 2>&1 &
  echo $! >pid
elif [ -f pid ]; then
  kill -9 "$(cat pid)"
  rm pid
  flock running true
fi`;

async function tearServed(t, beforeStart, ...flags) {
  const folder = scratchFolder(t);
  const [image, supply] = [join(folder, 'card.img'), join(folder, 'supply')];
  const { near, far } = await ptyPair(t);
  Card.create('health').save(image);
  copyFileSync(image, join(folder, 'issued.img'));
  writeFileSync(supply, supplyScript(far, beforeStart));
  t.teardown(() => execFileSync('sh', [supply, 'off']));
  execFileSync('sh', [supply, 'on']);
  return startRefcos(t, 'tear', `serial:${near}`, '--power', `sh '${supply}'`, '--only', 'update-binary', ...flags)
    .ended;
}

testWithPackages('socat')('a served card survives being killed at swept delays', async (t) => {
  const { status, stdout, stderr } = await tearServed(t, '', '--cuts', '4', '--json');
  t.is(status, 0, stdout + stderr);
  const { violations, scenarios } = JSON.parse(stdout);
  t.deepEqual([violations, scenarios[0].cuts.length], [0, 4]);
});

testWithPackages('socat')('a served card that forgets what it had answered is caught', async (t) => {
  const { status, stdout, stderr } = await tearServed(t, 'cp issued.img card.img', '--cuts', '1');
  t.is(status, 1, stdout + stderr);
  t.regex(stdout, /update-binary at .* from byte \d+ has .*\n.*violations: 1;/);
});
