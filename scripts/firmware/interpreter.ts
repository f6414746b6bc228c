// Espruino's Linux program as a board: a process whose flash is a file in its folder.
import { execFileSync, spawn } from 'node:child_process';
import { closeSync, openSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { ByteStream } from '../../hal/node/serial-port.ts';
import { LinkError } from '../../transport/link.ts';

const PIPE_NAME = 'input';
const LENGTH_DIGITS = 4;
const KEPT_OUTPUT_LETTERS = 2000;

/**
 * Runs after the saved firmware has started. The program looks at its own input only every 50 ms, so this waits on
 * a named pipe instead, and hands what comes to the port. It ends when the pipe does, so it outlives no parent.
 */
const FEEDER = `(function (pipe) {
  process.on("uncaughtException", function (error) { USB.write("\\nUncaught " + error + "\\n"); quit(); });
  setInterval(function () {
    var length = E.getConsole() ? undefined : pipe.read(${LENGTH_DIGITS});
    if (length) USB.emit("data", pipe.read(parseInt(length, 10)));
    else quit();
  }, 0);
})(E.openFile("${PIPE_NAME}", "r"))`;

function openPipe(folder: string): number {
  const path = join(folder, PIPE_NAME);
  rmSync(path, { force: true });
  try {
    execFileSync('mkfifo', [path], { stdio: 'ignore' });
  } catch (cause) {
    throw new LinkError('espruino: needs a system with named pipes and `mkfifo`', { cause });
  }
  // For reading too, or the call would wait for the other end.
  return openSync(path, 'r+');
}

/** Starts `command` on the flash in `folder`. Closing the stream kills it at once, as a power cut would. */
export function startInterpreter(command: readonly string[], folder: string): ByteStream {
  const pipe = openPipe(folder);
  const [program, ...options] = command;
  // Its input stays open and silent: at the end of a file it would read noise for ever.
  const child = spawn(program, [...options, '-e', FEEDER], { cwd: folder, stdio: ['pipe', 'pipe', 'ignore'] });
  let output = '';
  let running = true;
  let killed = false;
  child.stdout.on('data', (bytes) => {
    output = (output + bytes).slice(-KEPT_OUTPUT_LETTERS);
  });
  const ended = new Promise<string>((resolve) => {
    child.on('error', ({ code }: NodeJS.ErrnoException) =>
      resolve(`cannot run ${program} (${code}); check ESPRUINO_BIN`),
    );
    child.on('close', () =>
      resolve(/Uncaught .*/.exec(output)?.[0] ?? `${program} has ended; is it Espruino 2v26 or later?`),
    );
  }).finally(() => {
    running = false;
    closeSync(pipe);
  });
  return {
    write(bytes): void {
      const length = Buffer.from(String(bytes.length).padStart(LENGTH_DIGITS, '0'));
      if (running && !killed) writeSync(pipe, Buffer.concat([length, bytes]));
    },
    onData: (listener): void => void child.stdout.on('data', listener),
    onClose: (listener): void => void ended.then((reason) => killed || listener(new LinkError(`espruino: ${reason}`))),
    async close(): Promise<void> {
      killed = true;
      child.kill('SIGKILL');
      await ended;
    },
  };
}
