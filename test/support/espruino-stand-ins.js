// Espruino's modules for an engine that lacks them, Duktape or Node's vm. They keep Espruino's documented limits, and
// throw where Espruino would go wrong without a word. Lowered to ES5, so they use nothing newer than typed arrays.
import './espruino-language.js';
import { SimulatedI2cEeprom } from '../../hal/simulated/i2c-eeprom.ts';

const WORD_BYTES = 4;
const STORAGE_HEADER_BYTES = 32;
const STORAGE_NAME_LETTERS = 28;
const MOST_I2C_BYTES = 255;

function demand(holds, rule) {
  if (!holds) throw new Error(rule);
}

function createFlash(board, cells) {
  const { address: base, pageBytes } = board.flash;
  const offsetOf = (address, length) => {
    demand(address >= base && address + length <= base + cells.length, `flash outside the free pages: ${address}`);
    return address - base;
  };
  return {
    getFree: () => board.freeFlash || [{ addr: base, length: cells.length }],
    read(length, address) {
      const at = offsetOf(address, length);
      return length > 0 ? new Uint8Array(cells.subarray(at, at + length)) : undefined;
    },
    write(bytes, address) {
      const at = offsetOf(address, bytes.length);
      demand(address % WORD_BYTES === 0 && bytes.length % WORD_BYTES === 0, 'flash is written in whole words');
      for (let index = 0; index < bytes.length; index++) demand(cells[at + index] === 0xff, 'flash written twice');
      if (!board.dropsWrites) cells.set(bytes, at);
    },
    erasePage(address) {
      const page = offsetOf(address, 1) & -pageBytes;
      cells.fill(0xff, page, page + pageBytes);
    },
  };
}

function createStorage(board, files) {
  const usedBytes = () =>
    Object.keys(files).reduce((sum, name) => sum + STORAGE_HEADER_BYTES + ((files[name].length + 3) & -4), 0);
  return {
    list: () => Object.keys(files),
    read: (name) => files[name],
    erase: (name) => void delete files[name],
    compact() {},
    getStats: () => ({ totalBytes: board.storageBytes, fileBytes: usedBytes() }),
    write(name, text, offset = 0, size = text.length) {
      demand(name.length <= STORAGE_NAME_LETTERS, 'the name is too long');
      if (offset === 0) files[name] = new Array(size + 1).join('\xff');
      demand(usedBytes() <= board.storageBytes, 'Unable to find or create file');
      demand(offset + text.length <= files[name].length, 'Too much data for file size');
      files[name] = files[name].substring(0, offset) + text + files[name].substring(offset + text.length);
      return true;
    },
  };
}

function createSerial() {
  return {
    listeners: [],
    sent: '',
    setup(baudRate, options) {
      this.settings = { baudRate, options };
    },
    on(event, listener) {
      demand(event === 'data', 'only data is simulated');
      this.listeners.push(listener);
    },
    removeAllListeners() {
      this.listeners = [];
    },
    write(data) {
      this.sent += typeof data === 'string' ? data : E.toString(data);
    },
  };
}

function createI2c(chip) {
  return {
    setup(options) {
      demand(options.scl && options.sda && options.bitrate <= 400000, 'I2C needs its pins, and at most 400 kHz');
      this.settings = options;
    },
    writeTo(...parts) {
      demand(this.settings, 'I2C is not set up');
      chip.writeTo(...parts);
    },
    readFrom(device, length) {
      demand(length <= MOST_I2C_BYTES, 'the transfer is too long for an nRF52');
      return chip.readFrom(device, length);
    },
  };
}

/** What outlasts a restart. `board` is one of scripts/firmware/boards.ts, perhaps with faults added. */
export function createHardware(board) {
  return {
    board,
    files: {},
    flash: new Uint8Array(board.flash.sizeBytes).fill(0xff),
    eeprom: new SimulatedI2cEeprom(0x10000, 128),
  };
}

/** Gives the engine the globals of a board that has just been switched on. */
export function powerUp(global, hardware) {
  const { board, eeprom } = hardware;
  const modules = { Flash: createFlash(board, hardware.flash), Storage: createStorage(board, hardware.files) };
  let randomState = board.noise || 1;
  global.global = global;
  global.require = (name) => modules[name];
  for (const name of ['USB', 'Serial1', 'Serial2']) global[name] = createSerial();
  global.I2C1 = createI2c(eeprom);
  global.Serial = { find: () => global.Serial1 };
  global.I2C = { find: () => global.I2C1 };
  for (const port of ['A', 'B', 'D']) for (let pin = 0; pin < 48; pin++) global[port + pin] = port + pin;
  global.getTime = () => {
    eeprom.nowMs += 0.2;
    return eeprom.nowMs / 1000;
  };
  global.timers = [];
  global.setInterval = (callback) => global.timers.push(callback);
  global.changeInterval = () => {};
  global.process = {
    env: { BOARD: board.identity, VERSION: board.version || '2v29' },
    memory: () => ({ free: board.ramBlocks - 40 }),
  };
  global.consolePort = global[board.port];
  E.setConsole = (port, options) => {
    demand(options.force, 'an unforced console moves by itself');
    global.consolePort = port;
  };
  E.hwRand = () => {
    randomState = (randomState * 16807) % 0x7fffffff;
    return randomState;
  };
}
