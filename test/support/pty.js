import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { scratchFolder } from './environment.js';

/**
 * Two serial ports joined by a cable, through socat, until the test ends. Needs `testWithPackages('socat')`.
 * Either port may be closed and opened again. `unplug` makes both vanish.
 */
export async function ptyPair(t) {
  const folder = scratchFolder(t);
  const [near, far] = [join(folder, 'near'), join(folder, 'far')];
  const ends = [near, far].map((path) => `pty,raw,echo=0,link=${path}`);
  const socat = spawn('socat', ['-d', '-d', ...ends], { stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(socat, 'exit');
  const unplug = async () => {
    socat.kill('SIGKILL');
    await exited;
  };
  t.teardown(unplug);
  await new Promise((resolve, reject) => {
    let log = '';
    socat.stderr.on('data', (text) => {
      log += text;
      if (log.includes('starting data transfer loop')) resolve();
    });
    exited.then(() => reject(new Error(`socat ended: ${log}`)), reject);
  });
  return { near, far, unplug };
}
