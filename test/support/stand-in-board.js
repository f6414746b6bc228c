// A board for tests that have no Espruino: the stand-ins in Node's vm, behind a serial port with a console.
import { createContext, runInContext } from 'node:vm';
import { buildSync } from 'esbuild';
import ts from 'typescript';
import { lowerToEs5 } from '../../scripts/firmware/compiler/compile.ts';
import { parse, rewrite } from '../../scripts/firmware/compiler/syntax.ts';
import { Code, TOKENS } from '../../scripts/firmware/compiler/tokenise.ts';
import { packagePath } from '../../scripts/package-root.ts';

const [{ text: bundled }] = buildSync({
  stdin: {
    contents: `import { createHardware, powerUp } from './espruino-stand-ins.js';
      new Function('return this')().standIns = { createHardware, powerUp };`,
    resolveDir: packagePath('test', 'support'),
  },
  bundle: true,
  write: false,
  target: 'es2015',
  tsconfigRaw: {},
}).outputFiles;

/** ES5 that defines the global `standIns`. */
export const STAND_INS = lowerToEs5(bundled);

/** Makes each computed shift throw where ARM would differ. */
export function checkShifts(code) {
  return rewrite(parse(code), (node, inner) => {
    if (!ts.isBinaryExpression(node) || ts.isNumericLiteral(node.right)) return undefined;
    const operator = node.operatorToken.getText();
    if (!/^(<<|>>>?)=?$/.test(operator)) return undefined;
    return `${inner(node.left)}${operator}checkedShiftCount(${inner(node.right)})`;
  });
}

/** Takes one character a byte. Text comes back unchanged. */
export function detokenise(stored) {
  const bytes = Buffer.from(stored, 'latin1');
  let at = 0;
  const take = (count) => {
    at += count;
    return bytes.subarray(at - count, at);
  };
  const string = (length) => JSON.stringify(take(length).toString('latin1'));
  const readers = {
    [Code.shortString]: () => string(take(1)[0]),
    [Code.longString]: () => string(take(2).readUInt16LE()),
    [Code.zero]: () => 0,
    [Code.int8]: () => take(1).readInt8(),
    [Code.int16]: () => take(2).readInt16LE(),
  };
  let text = '';
  while (at < bytes.length) {
    const [code] = take(1);
    text +=
      code < Code.firstToken ? String.fromCharCode(code) : ` ${readers[code]?.() ?? TOKENS[code - Code.firstToken]} `;
  }
  return text;
}

export class StandInBoard {
  /** Lines that the console has run. */
  lines = 0;
  /** The power goes before this line of the console runs. */
  cutAtLine = Number.POSITIVE_INFINITY;
  #typed = '';
  #afterLine = [];
  #listeners = { data: [], close: [] };

  /** `board` is one of `BOARDS`, perhaps with faults added. */
  constructor(board) {
    this.board = board;
    this.restart();
  }

  /** As at power-up, or as after `reset()`, which starts no saved code. */
  restart(loads = true) {
    const context = createContext();
    runInContext(STAND_INS, context);
    this.hardware ??= context.standIns.createHardware(this.board);
    this.global = runInContext('this', context);
    context.standIns.powerUp(this.global, this.hardware);
    this.run = (code) => runInContext(detokenise(code), context);
    this.port = context[this.board.port];
    Object.assign(context, {
      eval: this.run,
      print: (text) => this.port.write(`${text}\r\n`),
      reset: () => void this.#afterLine.push(() => this.restart(false)),
      load: () => void this.#afterLine.push(() => this.restart()),
    });
    if (loads) this.run(this.hardware.files['.bootcde'] ?? '');
  }

  /** The PC's end of the cable. */
  open() {
    const listeners = { data: [], close: [] };
    this.#listeners = listeners;
    return {
      write: (bytes) => void setImmediate((text) => this.#receive(text), Buffer.from(bytes).toString('latin1')),
      onData: (listener) => listeners.data.push(listener),
      onClose: (listener) => listeners.close.push(listener),
      async close() {},
    };
  }

  #receive(text) {
    const { port } = this;
    if (this.global.consolePort === port) for (const key of text) this.#type(key);
    else for (const listener of port.listeners) listener(text);
    const sent = Buffer.from(port.sent, 'latin1');
    port.sent = '';
    if (sent.length > 0) for (const listener of this.#listeners.data) listener(sent);
  }

  #type(key) {
    const line = this.#typed;
    this.#typed = key === '\n' || key === '\x03' ? '' : line + key;
    if (key !== '\n' || !line.startsWith('\x10')) return;
    if (this.lines++ === this.cutAtLine) {
      this.restart();
      for (const listener of this.#listeners.close) listener(new Error('unplugged'));
      return;
    }
    this.run(line.slice(1));
    this.#afterLine.pop()?.();
  }
}
