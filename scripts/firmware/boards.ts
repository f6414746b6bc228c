// What each board has, from the board definitions and the source of Espruino 2v29.
import { InputError } from '../../hal/node/errors.ts';

/** A stretch of the chip's own flash. */
export interface FlashArea {
  readonly address: number;
  readonly sizeBytes: number;
  readonly pageBytes: number;
}

export interface Board {
  readonly name: string;
  readonly title: string;
  /** What `process.env.BOARD` says. */
  readonly identity: string;
  /** Espruino counts RAM in blocks. */
  readonly ramBlocks: number;
  readonly blockBytes: number;
  readonly storageBytes: number;
  /** The device behind the port that the PC sees. */
  readonly port: 'USB' | 'Serial1';
  /** For the card, outside Storage. It is checked against `Flash.getFree()` before it is used. */
  readonly flash: FlashArea;
  /** Whether `E.hwRand` is more than C's `rand`. */
  readonly hasEntropy: boolean;
  /** Absent on Linux, where the PN532 hangs on a serial port of the PC. */
  readonly pins?: {
    readonly names: RegExp;
    /** The device, if any pins will do for it; otherwise the pins decide it. */
    readonly serial?: string;
    readonly i2c?: string;
    /** TX and RX. */
    readonly pn532: readonly [string, string];
    /** SCL and SDA. */
    readonly eeprom: readonly [string, string];
    /** See `quietMs` in hal/espruino/eeprom.ts. */
    readonly eepromQuietMs: number;
  };
}

const KIB = 1024;

/** The 16 pages below Storage. The interpreter ends somewhere before them, or among them, as its build has it. */
const belowStorage = (storagePage: number): FlashArea => ({
  address: (storagePage - 16) * 4 * KIB,
  sizeBytes: 64 * KIB,
  pageBytes: 4 * KIB,
});

const NRF52840 = { blockBytes: 14, port: 'USB', hasEntropy: true } as const;
const NRF52840_PINS = { names: /^D([1-3]?\d|4[0-7])$/, serial: 'Serial1', i2c: 'I2C1', eepromQuietMs: 0 };
const STM32F4 = { blockBytes: 13, port: 'USB', hasEntropy: true } as const;
const STM32F4_PINS = { names: /^[AB](\d|1[0-5])$/, pn532: ['B6', 'B7'], eepromQuietMs: 6 } as const;

export const BOARDS: readonly Board[] = [
  {
    ...NRF52840,
    name: 'joltjs',
    title: 'Jolt.js',
    identity: 'JOLTJS',
    ramBlocks: 12_000,
    storageBytes: 400 * KIB,
    flash: belowStorage(145),
    pins: { ...NRF52840_PINS, pn532: ['D46', 'D47'], eeprom: ['D1', 'D26'] },
  },
  {
    ...NRF52840,
    name: 'nrf52840dk',
    title: 'nRF52840 DK',
    identity: 'NRF52840DK',
    ramBlocks: 12_500,
    storageBytes: 40 * KIB,
    flash: belowStorage(236),
    pins: { ...NRF52840_PINS, pn532: ['D34', 'D33'], eeprom: ['D27', 'D26'] },
  },
  {
    ...STM32F4,
    name: 'wifi',
    title: 'Espruino WiFi',
    identity: 'ESPRUINOWIFI',
    ramBlocks: 8190,
    storageBytes: 64 * KIB,
    flash: { address: 0x0800_4000, sizeBytes: 48 * KIB, pageBytes: 16 * KIB },
    pins: { ...STM32F4_PINS, eeprom: ['B8', 'B9'] },
  },
  {
    ...STM32F4,
    name: 'pico',
    title: 'Espruino Pico',
    identity: 'PICO_R1_3',
    ramBlocks: 5100,
    storageBytes: 48 * KIB,
    flash: { address: 0x0806_0000, sizeBytes: 128 * KIB, pageBytes: 128 * KIB },
    pins: { ...STM32F4_PINS, eeprom: ['B10', 'B3'] },
  },
  {
    name: 'esp32',
    title: 'ESP32',
    identity: 'ESP32',
    ramBlocks: 16_383,
    blockBytes: 14,
    storageBytes: 896 * KIB,
    port: 'Serial1',
    // `Flash.getFree()` also lists a larger area, which lies inside Storage.
    flash: { address: 0x31_0000, sizeBytes: 64 * KIB, pageBytes: 4 * KIB },
    hasEntropy: false,
    pins: {
      names: /^D([1-3]?\d)$/,
      serial: 'Serial2',
      i2c: 'I2C1',
      pn532: ['D17', 'D16'],
      eeprom: ['D22', 'D21'],
      eepromQuietMs: 0,
    },
  },
  {
    name: 'linux',
    title: "Espruino's Linux program",
    identity: 'LINUX',
    ramBlocks: Number.POSITIVE_INFINITY,
    blockBytes: 14,
    // Storage claims all of the 256 KiB, but fills them from the start. The card has the end.
    storageBytes: 128 * KIB,
    port: 'USB',
    flash: { address: 0x1003_0000, sizeBytes: 64 * KIB, pageBytes: KIB },
    hasEntropy: false,
  },
];

/** Takes a board's name, title or identity, however it is cased or punctuated. */
export function findBoard(name: string): Board {
  const plain = (text: string): string => text.toLowerCase().replace(/[^a-z\d]/g, '');
  const board = BOARDS.find((known) => [known.name, known.title, known.identity].map(plain).includes(plain(name)));
  if (board) return board;
  throw new InputError(`no board is called "${name}"; choose from ${BOARDS.map((known) => known.name).join(', ')}`);
}
