// From a board and its options to the lines of start-up code that set up its memory and its PN532.
import type { Geometry } from '../../hal/interfaces/memory.ts';
import { InputError } from '../../hal/node/errors.ts';
import type { Board, FlashArea } from './boards.ts';

const PN532_BAUD_RATE = 115_200;
const I2C_BITS_PER_SECOND = 400_000;
const FLASH_WORD_BYTES = 4;

/** The 24xx512. */
const EEPROM: Geometry = { sizeBytes: 0x10000, pageBytes: 128, unitBytes: 128 };

/** True takes the board's usual pins. Text names two, as in `B6,B7`. */
type PinChoice = boolean | string;

export interface Peripherals {
  readonly pn532?: PinChoice;
  readonly eeprom?: PinChoice;
}

export interface Wiring {
  /** Statements that define `memory`. */
  readonly memorySource: string;
  readonly geometry: Geometry;
  /** Absent for an EEPROM. */
  readonly flash?: FlashArea;
  readonly eepromPins?: readonly string[];
  /** Statements that define `pn532Port`. */
  readonly pn532Source?: string;
  readonly pn532Pins?: readonly string[];
}

function choosePins(board: Board, part: 'pn532' | 'eeprom', choice: true | string): readonly string[] {
  if (!board.pins) throw new InputError(`--${part}: ${board.title} has no pins`);
  const { names, [part]: usual } = board.pins;
  if (choice === true) return usual;
  const pins = choice
    .normalize('NFKC')
    .toUpperCase()
    .trim()
    .split(/[\s,]+/);
  if (pins.length === 2 && pins[0] !== pins[1] && pins.every((pin) => names.test(pin))) return pins;
  const roles = part === 'pn532' ? 'TX,RX' : 'SCL,SDA';
  throw new InputError(`--${part} ${choice}: give two pins of the ${board.title} as ${roles}, such as ${usual.join()}`);
}

function wireFlash(flash: FlashArea): Wiring {
  const { address, sizeBytes, pageBytes } = flash;
  return {
    flash,
    geometry: { sizeBytes, pageBytes, unitBytes: FLASH_WORD_BYTES },
    memorySource: `import { createRawFlash } from './hal/espruino/flash.ts';
      const memory = createRawFlash(global.require('Flash'), ${address}, ${sizeBytes}, ${pageBytes});`,
  };
}

function wireEeprom(board: Board, choice: true | string): Wiring {
  const eepromPins = choosePins(board, 'eeprom', choice);
  const [scl, sda] = eepromPins;
  return {
    eepromPins,
    geometry: EEPROM,
    memorySource: `import { createEeprom } from './hal/espruino/eeprom.ts';
      const bus = ${board.pins?.i2c ?? `I2C.find(${scl})`};
      bus.setup({ scl: ${scl}, sda: ${sda}, bitrate: ${I2C_BITS_PER_SECOND} });
      const memory = createEeprom(bus, ${board.pins?.eepromQuietMs}, ${EEPROM.sizeBytes}, ${EEPROM.pageBytes});`,
  };
}

function wirePn532(board: Board, choice: true | string): Pick<Wiring, 'pn532Source' | 'pn532Pins'> {
  const source = (device: string, settings: string): string =>
    `const pn532Port = ${device}; pn532Port.setup(${PN532_BAUD_RATE}, { ${settings} });`;
  if (!board.pins) {
    if (choice === true || !/^[ -~]+$/.test(choice)) {
      throw new InputError(`--pn532: on ${board.title}, name the serial port of the PN532, such as /dev/ttyUSB0`);
    }
    return { pn532Pins: [choice], pn532Source: source('Serial1', `path: ${JSON.stringify(choice)}`) };
  }
  const pn532Pins = choosePins(board, 'pn532', choice);
  const [tx, rx] = pn532Pins;
  return { pn532Pins, pn532Source: source(board.pins.serial ?? `Serial.find(${tx})`, `tx: ${tx}, rx: ${rx}`) };
}

export function wire(board: Board, options: Peripherals): Wiring {
  const wiring = {
    ...(options.eeprom ? wireEeprom(board, options.eeprom) : wireFlash(board.flash)),
    ...(options.pn532 ? wirePn532(board, options.pn532) : {}),
  };
  const shared = wiring.eepromPins?.find((pin) => wiring.pn532Pins?.includes(pin));
  if (shared) throw new InputError(`pin ${shared} cannot serve both the EEPROM and the PN532`);
  return wiring;
}
