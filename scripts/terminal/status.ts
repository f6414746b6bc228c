import { hexNumber } from '../../hal/node/hex.ts';

/** The status words of both command sets. Those that carry a number have it as zero. */
export const Status = {
  ok: 0x9000,
  moreData: 0x6100,
  dataMayBeCorrupt: 0x6281,
  fileInvalidated: 0x6283,
  fciMisformatted: 0x6284,
  triesLeft: 0x63c0,
  memoryFailure: 0x6581,
  wrongLength: 0x6700,
  secureMessagingUnsupported: 0x6882,
  invalidState: 0x6901,
  wrongFileStructure: 0x6981,
  securityNotSatisfied: 0x6982,
  locked: 0x6983,
  noChallenge: 0x6984,
  conditionsNotSatisfied: 0x6985,
  noCurrentFile: 0x6986,
  secureMessagingMissing: 0x6987,
  secureMessagingWrong: 0x6988,
  wrongData: 0x6a80,
  cardBlocked: 0x6a81,
  fileNotFound: 0x6a82,
  recordNotFound: 0x6a83,
  fileFull: 0x6a84,
  wrongTlv: 0x6a85,
  wrongParameters: 0x6a86,
  keyNotFound: 0x6a88,
  wrongOffset: 0x6b00,
  wrongLe: 0x6c00,
  unknownInstruction: 0x6d00,
  wrongClass: 0x6e00,
  noData: 0x6f00,
  wrongMac: 0x9302,
  applicationBlocked: 0x9303,
  insufficientFunds: 0x9401,
  counterAtMaximum: 0x9402,
  unknownKeyIndex: 0x9403,
  proofUnavailable: 0x9406,
} as const;

const MEANINGS: Readonly<Record<number, string>> = {
  [Status.ok]: 'success',
  [Status.dataMayBeCorrupt]: 'the data may be corrupt',
  [Status.fileInvalidated]: 'the application is blocked for now',
  [Status.fciMisformatted]: 'the FCI does not match P2',
  [Status.memoryFailure]: 'memory failure',
  [Status.wrongLength]: 'wrong length',
  [Status.secureMessagingUnsupported]: 'secure messaging is not supported',
  [Status.invalidState]: 'not accepted in this transaction state',
  [Status.wrongFileStructure]: 'the command does not suit the file structure',
  [Status.securityNotSatisfied]: 'security status not satisfied',
  [Status.locked]: 'the key or PIN is locked',
  [Status.noChallenge]: 'no valid challenge',
  [Status.conditionsNotSatisfied]: 'conditions of use not satisfied',
  [Status.noCurrentFile]: 'no current EF',
  [Status.secureMessagingMissing]: 'secure messaging data is missing',
  [Status.secureMessagingWrong]: 'wrong MAC or ciphertext',
  [Status.wrongData]: 'wrong data field',
  [Status.cardBlocked]: 'function not supported, or the card is blocked',
  [Status.fileNotFound]: 'file not found',
  [Status.recordNotFound]: 'record not found',
  [Status.fileFull]: 'no room in the file',
  [Status.wrongTlv]: 'Lc does not match the TLV structure',
  [Status.wrongParameters]: 'wrong P1 or P2',
  [Status.keyNotFound]: 'key not found',
  [Status.wrongOffset]: 'the offset is outside the file',
  [Status.unknownInstruction]: 'unknown INS',
  [Status.wrongClass]: 'wrong CLA',
  [Status.noData]: 'no data to fetch',
  [Status.wrongMac]: 'wrong transaction MAC',
  [Status.applicationBlocked]: 'the application is blocked for good',
  [Status.insufficientFunds]: 'insufficient funds',
  [Status.counterAtMaximum]: 'the transaction counter is at its maximum',
  [Status.unknownKeyIndex]: 'key index not supported',
  [Status.proofUnavailable]: 'no proof of that transaction',
};

export interface Response {
  readonly data: Uint8Array;
  readonly status: number;
}

/** The last two bytes of a response. */
export function statusOf(response: Uint8Array): number {
  return (response[response.length - 2] << 8) | response[response.length - 1];
}

export function splitResponse(response: Uint8Array): Response {
  return { data: response.subarray(0, -2), status: statusOf(response) };
}

/** 9000, or the 61xx that stands for it on T=0. */
export function succeeded(status: number): boolean {
  return status === Status.ok || (status & 0xff00) === Status.moreData;
}

/** The x of 63Cx. */
export function triesLeft(status: number): number | undefined {
  return (status & 0xfff0) === Status.triesLeft ? status & 0x0f : undefined;
}

export function statusMeaning(status: number): string {
  const tries = triesLeft(status);
  if (tries !== undefined) return `${tries} ${tries === 1 ? 'try' : 'tries'} left`;
  const lengthBytes = status & 0xff || 256;
  if ((status & 0xff00) === Status.moreData) return `${lengthBytes} bytes wait for GET RESPONSE`;
  if ((status & 0xff00) === Status.wrongLe) return `wrong Le, the length is ${lengthBytes}`;
  return MEANINGS[status] ?? 'not a status word of either command set';
}

/** Such as `6A82 (file not found)`. */
export function describeStatus(status: number): string {
  return `${hexNumber(status, 4)} (${statusMeaning(status)})`;
}
