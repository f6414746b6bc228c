// Names and numbers of NXP's PN532 User Manual, UM0701-02.

/** A reply's code is its command's plus 1. */
export const enum Command {
  diagnose = 0x00,
  getFirmwareVersion = 0x02,
  readRegister = 0x06,
  writeRegister = 0x08,
  setParameters = 0x12,
  samConfiguration = 0x14,
  powerDown = 0x16,
  rfConfiguration = 0x32,
  inDataExchange = 0x40,
  inCommunicateThru = 0x42,
  inDeselect = 0x44,
  inListPassiveTarget = 0x4a,
  inRelease = 0x52,
  inAutoPoll = 0x60,
  tgGetData = 0x86,
  tgInitAsTarget = 0x8c,
  tgSetData = 0x8e,
  tgSetMetaData = 0x94,
}

/** The byte that opens a frame's body. */
export const enum Direction {
  toChip = 0xd4,
  toHost = 0xd5,
  syntaxError = 0x7f,
}

export const enum Status {
  ok = 0x00,
  timeout = 0x01,
  crc = 0x02,
  collision = 0x06,
  bufferTooSmall = 0x07,
  protocol = 0x0b,
  wrongState = 0x25,
  wrongContext = 0x27,
  released = 0x29,
  errorMask = 0x3f,
  /** Also in the target number of InDataExchange. */
  moreData = 0x40,
}

export const enum Parameter {
  automaticRats = 0x10,
  cardEmulation = 0x20,
}

export const enum RfItem {
  field = 0x01,
  retries = 0x05,
}

/** The low bytes of addresses in the contactless interface unit, and their bits. */
export const enum Register {
  page = 0x63,
  txMode = 0x02,
  rxMode = 0x03,
  txAuto = 0x05,
  manualReceive = 0x0d,
  status2 = 0x38,
  control = 0x3c,
  /** Bits 0 to 2: how much of a frame's last byte is sent. Bits 4 to 6: where in its byte the answer starts. */
  bitFraming = 0x3d,
  crcEnabled = 0x80,
  wakeOnField = 0x04,
  fullModulation = 0x40,
  parityDisabled = 0x10,
  cipherOn = 0x08,
  initiator = 0x10,
}

export const enum Limit {
  /** Direction, code and parameters. */
  bodyBytes = 265,
  /** Of an APDU, in one command or reply. */
  dataBytes = 262,
  /** An extended frame, from preamble to postamble. */
  frameBytes = 275,
}

export const enum Setting {
  baudRate = 115200,
  normalMode = 0x01,
  /** Passive only, and ISO/IEC 14443-4 card only. */
  cardOnly = 0x05,
  /** The SAK bit of a card that speaks ISO/IEC 14443-4. */
  sakProtocol = 0x20,
  typeA106 = 0x00,
}

export const enum TargetNumber {
  all = 0,
  first = 1,
}
