import { once } from 'node:events';
import { killAndWait } from '../../scripts/bench/private-pcscd.ts';

/**
 * Follows a child process, and kills it when the test ends. `said(pattern)` waits for its standard error to match;
 * `ended` resolves to `{ status, stdout, stderr }`.
 */
export function watch(t, child) {
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  const kill = () => killAndWait(child);
  t.teardown(kill);
  const said = (pattern) =>
    new Promise((resolve, reject) => {
      const check = () => pattern.test(output.stderr) && resolve();
      child.stderr.on('data', check);
      check();
      ended.then(() => reject(new Error(`the process ended without saying ${pattern}: ${output.stderr}`)));
    });
  return { child, said, ended, kill };
}
