import { spawn } from 'node:child_process';
import { CLI } from './environment.js';
import { privatePcscd } from './pcscd.js';
import { watch } from './processes.js';
import { ptyPair } from './pty.js';

/** Starts the built command. Unlike `refcos`, it leaves this process free to keep other children's pipes empty. */
export function startRefcos(t, ...args) {
  return watch(t, spawn(process.execPath, [CLI, ...args]));
}

/** `refcos serve ...args --serial` on a pty. `spec` is the CARD that reaches it. Needs socat. */
export async function servedOnSerial(t, ...args) {
  const { near, far, unplug } = await ptyPair(t);
  const server = startRefcos(t, 'serve', ...args, '--serial', far);
  await server.said(/ready/);
  return { spec: `serial:${near}`, address: near, server, unplug };
}

/** The same in the first reader of a private pcscd. Needs `testWithPcscd`. */
export async function servedOnPcsc(t, ...args) {
  const pcscd = await privatePcscd(t);
  return { spec: 'pcsc:0', address: '0', server: await pcscd.serve(...args), pcscd };
}

/** As Ctrl-C does. Resolves to its status and output. */
export function interrupt(server) {
  server.child.kill('SIGINT');
  return server.ended;
}
