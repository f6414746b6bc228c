// Moves bytes through a board's console: into the card's memory, and into Storage. Everything is read back.
import { Install } from '../../hal/espruino/installer.ts';
import { Verdict } from '../../hal/espruino/self-test.ts';
import { MemoryByte } from '../../hal/interfaces/memory.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { compileForBoard } from './compiler/compile.ts';
import type { BoardConsole } from './console.ts';
import { STORAGE } from './probe.ts';
import type { Wiring } from './wiring.ts';

/** A line must fit the smallest input buffer, since the board may be busy while it comes. */
const LINE_DATA_BYTES = 256;
const LINE_LETTERS = 400;
const PAGES_A_LINE = 16;
const WORD_BYTES = 4;

/** Says how much of a step is done, from 0 to 1. */
export type Advance = (share: number) => void;

const FAULTS: Record<number, string> = {
  [Verdict.eraseFailed]: 'cannot be erased',
  [Verdict.writeFailed]: 'does not keep what is written',
  [Verdict.disturbed]: 'was changed by a write elsewhere',
};

const literal = (bytes: Uint8Array): string => `atob("${Buffer.from(bytes).toString('base64')}")`;
const steps = (end: number, step: number): number[] =>
  Array.from({ length: Math.ceil(end / step) }, (_, n) => n * step);

/** The stretches that are not erased, each inside one page. An erased word has to stay unprogrammed. */
function writtenStretches(image: Uint8Array, pageBytes: number): { address: number; bytes: Uint8Array }[] {
  const limitBytes = Math.min(pageBytes, LINE_DATA_BYTES);
  const isErased = (at: number): boolean => nodeBytes.isFilled(image, at, WORD_BYTES, MemoryByte.erased);
  const stretches = [];
  for (let address = 0, end = WORD_BYTES; address < image.length; address = end, end += WORD_BYTES) {
    if (isErased(address)) continue;
    while (end % limitBytes !== 0 && !isErased(end)) end += WORD_BYTES;
    stretches.push({ address, bytes: image.subarray(address, end) });
  }
  return stretches;
}

/** The card's memory, through a small program in the board's RAM. */
export class BoardMemory {
  private constructor(
    private readonly console: BoardConsole,
    private readonly wiring: Wiring,
  ) {}

  static async open(console: BoardConsole, wiring: Wiring): Promise<BoardMemory> {
    const code = await compileForBoard(`import { createInstaller } from './hal/espruino/installer.ts';
      ${wiring.memorySource}
      const installer = createInstaller(memory);
      global.refcos = [installer.markPage, installer.checkPage, installer.put, installer.checksum];`);
    await console.evaluate('void(global.refcos="")');
    for (const at of steps(code.length, LINE_DATA_BYTES)) {
      await console.evaluate(`void(refcos+=${literal(Buffer.from(code.slice(at, at + LINE_DATA_BYTES)))})`);
    }
    const expected = nodeBytes.crc32(Buffer.from(code), 0, code.length);
    if ((await console.evaluate('E.CRC32(refcos)|0')) !== expected) throw console.error('bytes were lost on the way');
    await console.evaluate('void eval(refcos)');
    return new BoardMemory(console, wiring);
  }

  async holds(image: Uint8Array): Promise<boolean> {
    const addresses = steps(image.length, Install.checksumBytes);
    const found = await this.callForEach<number | null>('refcos[3]', addresses, () => {});
    if (found.includes(null)) throw this.fault('does not answer');
    return addresses.every((address, index) => found[index] === nodeBytes.crc32(image, address, Install.checksumBytes));
  }

  /** Leaves the memory erased. */
  async selfTest(advance: Advance): Promise<void> {
    const { sizeBytes, pageBytes } = this.wiring.geometry;
    const pages = steps(sizeBytes, pageBytes);
    for (const pass of [0, 1]) {
      const verdicts = await this.callForEach<Verdict>(`refcos[${pass}]`, pages, (share) =>
        advance((pass + share) / 2),
      );
      const bad = verdicts.findIndex((verdict) => verdict !== Verdict.sound);
      if (bad >= 0) throw this.fault(`fails its self-test: page ${bad} ${FAULTS[verdicts[bad]]}`);
    }
  }

  /** The memory must be erased. */
  async write(image: Uint8Array, advance: Advance): Promise<void> {
    const lines: string[] = [];
    for (const { address, bytes } of writtenStretches(image, this.wiring.geometry.pageBytes)) {
      const call = `refcos[2](${address},${literal(bytes)})`;
      if ((lines.at(-1)?.length ?? LINE_LETTERS) + call.length < LINE_LETTERS) lines[lines.length - 1] += `&&${call}`;
      else lines.push(call);
    }
    for (const [index, line] of lines.entries()) {
      if (!(await this.console.evaluate(line))) throw this.fault('refused a write');
      advance((index + 1) / lines.length);
    }
    if (!(await this.holds(image))) throw this.fault('reads back differently from what was written');
  }

  private async callForEach<Value>(callee: string, addresses: number[], advance: Advance): Promise<Value[]> {
    const values: Value[] = [];
    for (const first of steps(addresses.length, PAGES_A_LINE)) {
      values.push(
        ...(await this.console.evaluate<Value[]>(`[${addresses.slice(first, first + PAGES_A_LINE)}].map(${callee})`)),
      );
      advance(values.length / addresses.length);
    }
    return values;
  }

  private fault(text: string): Error {
    const pins = this.wiring.eepromPins;
    if (!pins) return this.console.error(`the flash ${text}; try again, or keep the card on an --eeprom`);
    const advice = `check that it is a 24xx512 with SCL on ${pins[0]}, SDA on ${pins[1]}, and A0 to A2 and WP at ground`;
    return this.console.error(`the EEPROM ${text}; ${advice}`);
  }
}

export async function writeFile(
  console: BoardConsole,
  name: string,
  bytes: Uint8Array,
  advance?: Advance,
): Promise<void> {
  for (const at of steps(bytes.length, LINE_DATA_BYTES)) {
    const part = bytes.subarray(at, at + LINE_DATA_BYTES);
    await console.evaluate(`${STORAGE}.write("${name}",${literal(part)},${at},${bytes.length})`);
    advance?.((at + part.length) / bytes.length);
  }
  const found = await console.evaluate(`E.CRC32(${STORAGE}.read("${name}"))|0`);
  if (found !== nodeBytes.crc32(bytes, 0, bytes.length)) throw console.error(`${name} reads back wrong from Storage`);
}
