// The parts of Espruino that board code uses. Each module declares the globals that it needs with these types.

export interface EspruinoUtilities {
  CRC32(bytes: Uint8Array): number;
  toString(bytes: Uint8Array): string;
  /** The sum of the squared distances from `mean`. */
  variance(bytes: Uint8Array, mean: number): number;
  sum(bytes: Uint8Array): number;
  hwRand(): number;
  setConsole(device: SerialDevice | null, options: { force: boolean }): void;
}

/** Espruino's typed arrays take a string as their source, and drop what does not fit. */
export interface TakesText {
  set(text: string, offsetBytes: number): void;
}

export interface SerialDevice {
  write(data: string | Uint8Array): void;
  on(event: 'data', listener: (text: string) => void): void;
  removeAllListeners(event: 'data'): void;
}

export interface FlashModule {
  read(lengthBytes: number, address: number): Uint8Array;
  write(bytes: Uint8Array, address: number): void;
  erasePage(address: number): void;
}

/** A hardware I2C controller. Both calls throw if the device does not acknowledge its address. */
export interface I2cBus {
  writeTo(device: number, ...data: (number | Uint8Array)[]): void;
  readFrom(device: number, lengthBytes: number): Uint8Array;
}
