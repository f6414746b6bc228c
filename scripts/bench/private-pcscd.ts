// A real pcscd with vpcd's reader, for tests and benchmarks on Debian. vpcd listens on every interface, so it runs in
// a network namespace that has only loopback. A mount namespace keeps it from the system's own pcscd.
import { type ChildProcessWithoutNullStreams, type SpawnOptionsWithoutStdio, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { listPcscReaders } from '../../transport/pcsc/readers.ts';

export const VPCD_READER = 'Virtual PCD 00 00';

export interface PrivatePcscd {
  /** Runs a program inside the namespaces, where it can reach vpcd. It is killed by `close`. */
  spawn(program: string, args: string[], options?: SpawnOptionsWithoutStdio): ChildProcessWithoutNullStreams;
  /** Resolves once pcscd has seen a card arrive in the first slot, or leave it. */
  untilCard(present: boolean): Promise<void>;
  kill(): Promise<void>;
  start(): Promise<void>;
  close(): Promise<void>;
}

/** The client library reads the socket's name once, so a process uses one folder, for one pcscd at a time. */
const FOLDER = join(tmpdir(), `refcos-pcscd-${process.pid}`);
const AS_ROOT = process.getuid?.() === 0;
const PATIENCE_MS = 60_000;

const SET_UP = `
  PATH=$PATH:/usr/sbin:/sbin
  ip link set lo up
  [ "$2" = false ] || ip route replace local 127.0.0.1 dev lo table local quickack 1
  mount -t tmpfs none /run
  mkdir /run/pcscd
  mount --bind "$1" /run/pcscd
  echo ready
  exec cat`;

async function until(awaited: string, holds: () => Promise<boolean>): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await holds().catch(() => false))) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${awaited}`);
    await sleep(25);
  }
}

export async function killAndWait(child: ChildProcessWithoutNullStreams): Promise<void> {
  if (child.exitCode === null && child.signalCode === null && child.kill('SIGKILL')) await once(child, 'exit');
}

/** The process that keeps the namespaces alive. */
async function startHolder(quickAck: boolean): Promise<ChildProcessWithoutNullStreams> {
  const script = ['sh', '-ec', SET_UP, 'sh', join(FOLDER, 'run'), String(quickAck)];
  const holder = spawn('unshare', [...(AS_ROOT ? [] : ['--map-root-user']), '--net', '--mount', ...script]);
  let complaint = '';
  holder.stderr.on('data', (text) => (complaint += text));
  await new Promise((resolve, reject) => {
    holder.stdout.once('data', resolve);
    holder.once('error', reject).once('close', () => reject(new Error(`no private namespace: ${complaint}`)));
  });
  return holder;
}

/**
 * Also points the PC/SC calls of this process, and of its children, at the new pcscd.
 * `quickAck` adds the route that spares vpcd's clients a delayed acknowledgement.
 */
export async function startPrivatePcscd(quickAck: boolean): Promise<PrivatePcscd> {
  for (const name of ['run', 'readers']) mkdirSync(join(FOLDER, name), { recursive: true, mode: 0o700 });
  copyFileSync('/etc/reader.conf.d/vpcd', join(FOLDER, 'readers', 'vpcd'));
  process.env.PCSCLITE_CSOCK_NAME = join(FOLDER, 'run', 'pcscd.comm');
  const holder = await startHolder(quickAck);
  const enter = [`--target=${holder.pid}`, '--net', '--mount', `--wd=${process.cwd()}`];
  if (!AS_ROOT) enter.push('--user', '--preserve-credentials');
  const children = [holder];
  let daemon: ChildProcessWithoutNullStreams;
  const pcscd: PrivatePcscd = {
    spawn(program, args, options): ChildProcessWithoutNullStreams {
      children.unshift(spawn('nsenter', [...enter, program, ...args], options));
      return children[0];
    },
    untilCard: (present): Promise<void> =>
      until(`the card to ${present ? 'arrive' : 'leave'}`, async () =>
        (await listPcscReaders()).some(({ name, atr }) => name === VPCD_READER && Boolean(atr) === present),
      ),
    kill: (): Promise<void> => killAndWait(daemon),
    async start(): Promise<void> {
      for (const name of ['pcscd.comm', 'pcscd.pid']) rmSync(join(FOLDER, 'run', name), { force: true });
      daemon = pcscd.spawn('/usr/sbin/pcscd', ['--foreground', '--config', join(FOLDER, 'readers')]);
      daemon.stdout.resume();
      await until('pcscd to start', async () => (await listPcscReaders()).some(({ name }) => name === VPCD_READER));
    },
    async close(): Promise<void> {
      for (const child of children) await killAndWait(child);
      rmSync(FOLDER, { recursive: true, force: true });
    },
  };
  await pcscd.start().catch(async (error) => {
    await pcscd.close();
    throw error;
  });
  return pcscd;
}
