// What the issuer puts in the store, as docs/image-format.md sets out: the directory, the counters, then secrets
// and files. The directory is a table of little-endian 16-bit words. A row is named by the index of its first word,
// and 0 is no row.

export const enum Layout {
  version = 1,
  none = 0,
}

export const enum CommandSet {
  health = 1,
  social = 2,
}

export const enum MacFold {
  xorWords,
  left,
  xorHalves,
}

/** The first row. */
export const enum Head {
  version,
  directoryBytes,
  commandSet,
  cipherBlockBytes,
  /** 1 where a command that sends data fetches its answer with GET RESPONSE. */
  isT0,
  /** 1 where a challenge is followed by its complement, not by zeros, to make a session key. */
  fillsWithComplement,
  macFold,
  countersAddress,
  countersBytes,
  /** The DFs lie between these two rows, the MF first. */
  firstDf,
  endDf,
  /** So do the keys that EXTERNAL AUTHENTICATE takes. */
  firstKey,
  endKey,
  /** Access rules. */
  blockCard,
  unblockPin,
  pinAddress,
  /** 0 on a card that has no PIN. */
  pinTries,
  /** Offsets and lengths of bytes in the directory. */
  atrAt,
  atrBytes,
  historicalAt,
  historicalBytes,
  words,
}

export const enum Df {
  fid,
  parent,
  firstEf,
  endEf,
  fciAt,
  fciBytes,
  /** The offset of its `DfCounter`s. */
  countersAt,
  /** The access rule for blocking and unblocking; `never` if it cannot be blocked by command. */
  block,
  /** Wrong MACs in a row that block it, or 0. */
  macLimit,
  messagingKey,
  internalKey,
  account,
  words,
}

/** Offsets in an FCI: 6F, length, 84, length, name. */
export const enum Fci {
  nameLength = 3,
  name = 4,
  mostBytes = 129,
}

export const enum Structure {
  binary,
  linear,
  cyclic,
  index,
}

export const enum WriteForm {
  plain,
  mac,
  cipherAndMac,
}

export const enum Ef {
  fid,
  structure,
  /** Access rules. */
  read,
  write,
  erase,
  writeForm,
  address,
  /** Of a binary file, or of each record where all are alike. */
  lengthBytes,
  /** The most records that it holds. */
  capacity,
  /** The first of its `Shape` rows, one for each record and one for the end, if its records have tags. */
  shapes,
  /** The offset of its `EfCounter`s, or 0 if it is always full. */
  countersAt,
  words,
}

export const enum Shape {
  tag,
  offsetBytes,
  words,
}

export const enum Key {
  id,
  /** None for a global key. */
  df,
  /** Of version 1. The others follow. */
  address,
  lengthBytes,
  versions,
  tries,
  /** The offset of its retry counter. */
  triesAt,
  words,
}

export const enum Account {
  countersAt,
  log,
  loadKey,
  purchaseKey,
  tacKey,
  /** An access rule. */
  updateStartingDay,
  words,
}

/** An access rule is one of these plus a key's id. */
export const enum Access {
  never = 0x000,
  free = 0x100,
  key = 0x200,
  pin = 0x300,
  pinOrKey = 0x400,
  pinAndKey = 0x500,
}

/** The counters are all the changing state outside files and the PIN. The card keeps a copy in RAM. By offset: */
export const enum Counter {
  cardBlocked = 0,
  pinIsSet = 1,
  pinTries = 2,
  /** Four bytes that count the boots which drew random numbers, where the platform's seed never changes. */
  randomEpoch = 4,
  bytes = 8,
}

export const enum DfCounter {
  block,
  wrongMacs,
  bytes,
}

export const enum Block {
  none,
  forNow,
  forGood,
}

export const enum EfCounter {
  records,
  /** The slot of record 1. It moves only in a cyclic file. */
  newest,
  bytes,
}

/** Big-endian. The year and the day are BCD. */
export const enum AccountCounter {
  balance = 0,
  selfPaid = 4,
  pooled = 8,
  year = 12,
  purchases = 14,
  loads = 16,
  startingDay = 18,
  loadProof = 20,
  purchaseProof = 31,
  bytes = 42,
}

export const enum Proof {
  exists = 0,
  counter = 1,
  mac = 3,
  tac = 7,
}

/** A PIN is stored as it is sent, filled up with FF. */
export const enum Pin {
  leastBytes = 2,
  bytes = 8,
  fill = 0xff,
}
