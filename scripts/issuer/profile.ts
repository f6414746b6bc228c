/** A card described as data, after validation. The issuer compiles it; the terminal and the test tools read it. */
export interface Profile {
  readonly name: string;
  readonly title: string;
  readonly commandSet: 'health' | 'social';
  readonly algorithm: 'sm4' | 'des';
  readonly protocol: 'iso14443-4' | 't0';
  /** What follows an 8-byte challenge in the 16-byte block that makes a session key. */
  readonly sessionKeyFill: 'zeros' | 'complement';
  /** How a 16-byte last block becomes a 4-byte MAC. An 8-byte block always gives its left half. */
  readonly macFold: 'xor-words' | 'left' | 'xor-halves';
  /** Hex, 8 to 15 bytes. The last 8 are the card's diversification factor, and the last 4 its serial number. */
  readonly historicalBytes: string;
  /** The first diversification factor: the leading digits of a freely readable field, in ASCII, then a suffix in hex. */
  readonly regionFactor: { readonly field: string; readonly digits: number; readonly suffix: string };
  /** A field that repeats the serial number. */
  readonly serialCopy?: { readonly field: string; readonly offsetBytes: number };
  readonly pin?: { readonly initial: string; readonly tries: number };
  /** The MF first, and each parent before its children. */
  readonly directories: readonly Directory[];
  /** The issuer's values, by full field name. Every card has them, unless its holder gives others. */
  readonly defaults: Readonly<Record<string, string>>;
  /** An invented holder, by full field name. */
  readonly sample: Readonly<Record<string, string>>;
  /** The profile as self-contained JSON, which `parseProfile` reads back. Images carry it. */
  readonly source: string;
}

export interface Directory {
  /** Unique on the card, such as `DF01`. */
  readonly name: string;
  readonly title: string;
  readonly titleZh: string;
  readonly fid: number;
  /** The parent's name. The MF has none. */
  readonly parent?: string;
  /** The DF name or AID, in hex. */
  readonly dfName: string;
  /** Hex for the inside of the FCI's A5 template, possibly empty. Without it the FCI has no A5. */
  readonly proprietaryFci?: string;
  /** Only an application can be blocked, and only there do wrong MACs count. */
  readonly application: boolean;
  /** Present where this DF holds the medical account. Names the cyclic file, of 28-byte records, that logs it. */
  readonly accountLog?: string;
  readonly keys: readonly Key[];
  readonly files: readonly ElementaryFile[];
}

export type KeyRole =
  | 'access'
  | 'block-application'
  | 'block-card'
  | 'unblock-pin'
  | 'starting-day'
  | 'internal'
  | 'messaging'
  | 'load'
  | 'purchase'
  | 'tac';

export interface Key {
  /** Unique on the card, such as `RK1_DF01`. */
  readonly name: string;
  readonly role: KeyRole;
  /** P2 of EXTERNAL AUTHENTICATE: 01 to 0F is global, 81 to 8F local to the DF. The first five roles need one. */
  readonly id?: number;
  readonly lengthBytes: 8 | 16;
  /** The key has versions 1 to this number. */
  readonly versions: number;
  readonly tries: number;
}

export type Access =
  | { readonly kind: 'free' | 'never' | 'pin' }
  | { readonly kind: 'key' | 'pin-or-key' | 'pin-and-key'; readonly key: string };

export interface ElementaryFile {
  /** Unique in its DF, such as `EF05`. */
  readonly name: string;
  /** The DF's name and the file's, such as `DF01/EF05`. */
  readonly path: string;
  readonly title: string;
  readonly titleZh: string;
  readonly fid: number;
  /** An index is a fixed file of one-byte records that only WRITE RECORD and ERASE RECORD change. */
  readonly structure: 'binary' | 'tagged' | 'fixed' | 'cyclic' | 'index';
  readonly read: Access;
  readonly write: Access;
  readonly erase: Access;
  readonly writeForm: 'plain' | 'mac' | 'cipher-mac';
  /** Every record that the file has room for; empty for a binary file. */
  readonly records: readonly RecordShape[];
  /** How many records a new card holds. Appending adds the rest. */
  readonly issuedRecords: number;
  /** For a record file, the sum of its records' lengths. */
  readonly sizeBytes: number;
  readonly fields: readonly Field[];
  /** For an index: what it lists, and the name of the data file in this DF that each record stands for. */
  readonly visits?: { readonly kind: string; readonly files: readonly string[] };
}

export interface RecordShape {
  /** The whole record, with the tag and length bytes of a tagged one. */
  readonly lengthBytes: number;
  readonly tag?: number;
  /** Tag and length bytes of the items nested in a constructed record, by offset in the record. */
  readonly nested?: readonly { readonly offsetBytes: number; readonly tag: number; readonly lengthBytes: number }[];
}

/**
 * `ans` is GBK text filled with 00, `cn` packed digits filled with F, `date` and `datetime` are `cn` holding a
 * calendar value, `number` is a big-endian unsigned integer, `bytes` is shown as hex, and `sized` is `bytes`
 * behind a two-byte length.
 */
export type FieldType = 'ans' | 'cn' | 'date' | 'datetime' | 'number' | 'bytes' | 'sized';

export interface Field {
  /** Unique in its file, such as `name` or `diagnosis2.code`. Its full name is the file's path, a slash and this. */
  readonly name: string;
  readonly label: string;
  readonly labelZh: string;
  readonly type: FieldType;
  /** The record's number in a tagged file. 0 in a binary file, and where all records share one layout. */
  readonly record: number;
  /** From the start of the record, tag included, or of the binary file. */
  readonly offsetBytes: number;
  readonly lengthBytes: number;
  /** An empty value is this byte repeated. */
  readonly emptyByte: number;
  /** Other names that the field answers to. */
  readonly aliases?: readonly string[];
  /** Words that may be typed in place of a value, such as `female` for `2`. */
  readonly codes?: Readonly<Record<string, string>>;
  /** A code of fixed width. A holder file with fewer digits has lost its leading zeros. */
  readonly exact?: boolean;
}
