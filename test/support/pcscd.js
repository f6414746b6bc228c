import { startPrivatePcscd } from '../../scripts/bench/private-pcscd.ts';
import { CLI, testWithPackages } from './environment.js';
import { watch } from './processes.js';

export { VPCD_READER } from '../../scripts/bench/private-pcscd.ts';

export const testWithPcscd = (...more) => testWithPackages('pcscd', 'vsmartcard-vpcd', 'iproute2', ...more);

/**
 * A real pcscd in a private network namespace, until the test ends. From then on `pcsc:` cards, in this process and
 * in its children (`refcos(['conform', 'pcsc:0'])`), are those of this pcscd. Only the card must run inside it:
 * `serve('health', '--renewable')` starts one, and resolves when clients can use it.
 */
export async function privatePcscd(t) {
  const pcscd = await startPrivatePcscd(true);
  t.teardown(() => pcscd.close());
  const start = (program, args) => watch(t, pcscd.spawn(program, args));
  const insert = async (...nodeArguments) => {
    const card = start(process.execPath, nodeArguments);
    await card.said(/ready/);
    await pcscd.untilCard(true);
    return card;
  };
  const run = (program, args, input = '') => {
    const { child, ended } = start(program, args);
    child.stdin.on('error', () => {}).end(input);
    return ended;
  };
  return { ...pcscd, insert, run, serve: (...args) => insert(CLI, 'serve', ...args, '--vpcd') };
}
