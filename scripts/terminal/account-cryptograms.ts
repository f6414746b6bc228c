// The MACs and TACs of the medical account. Counters are those that INITIALIZE returned.
import type { Directory, KeyRole } from '../issuer/profile.ts';
import { join, toBigEndian } from './octets.ts';
import { keyWithRole } from './places.ts';
import type { Sam } from './sam.ts';

export const TransactionType = { load: 0x31, purchase: 0x32 } as const;

interface Terms {
  readonly keyIndex: number;
  readonly counter: number;
  /** The card's 4 bytes from INITIALIZE. */
  readonly random: Uint8Array;
  /** 6 bytes. */
  readonly terminalId: Uint8Array;
  /** 7 bytes of BCD. */
  readonly time: Uint8Array;
}

export interface LoadTerms extends Terms {
  readonly amountFen: number;
  readonly oldBalanceFen: number;
}

export interface PurchaseAmounts {
  /** 个人帐户支付: taken off the balance. */
  readonly accountFen: number;
  /** 个人自付: added to the year's self-paid total. */
  readonly selfPaidFen: number;
  /** 统筹基金支付: added to the year's pooled total. */
  readonly pooledFen: number;
}

export interface PurchaseTerms extends Terms, PurchaseAmounts {
  /** The terminal's own number for the transaction. */
  readonly sequence: number;
}

export interface Cryptograms {
  readonly mac1: Uint8Array;
  readonly mac2: Uint8Array;
  readonly tac: Uint8Array;
}

export function amountBytes(...amountsFen: number[]): Uint8Array {
  return join(...amountsFen.map((fen) => toBigEndian(fen, 4)));
}

function keyName(directory: Directory, role: KeyRole): string {
  return keyWithRole(directory, role).name;
}

/** The card sends MAC1 and the TAC; the host sends MAC2. */
export function loadCryptograms(sam: Sam, directory: Directory, terms: LoadTerms): Cryptograms {
  const counter = toBigEndian(terms.counter, 2);
  const key = sam.sessionKey(keyName(directory, 'load'), join(terms.random, counter, 0x80, 0x00), terms.keyIndex);
  const deal = join(amountBytes(terms.amountFen), TransactionType.load, terms.terminalId);
  // A card refuses a load that overflows, so the TAC of one is never compared.
  const newBalance = amountBytes((terms.oldBalanceFen + terms.amountFen) % 2 ** 32);
  return {
    mac1: sam.mac(key, join(amountBytes(terms.oldBalanceFen), deal)),
    mac2: sam.mac(key, join(deal, terms.time)),
    tac: sam.tac(keyName(directory, 'tac'), join(newBalance, counter, deal, terms.time)),
  };
}

/** The terminal sends MAC1; the card sends MAC2 and the TAC. */
export function purchaseCryptograms(sam: Sam, directory: Directory, terms: PurchaseTerms): Cryptograms {
  const sequence = toBigEndian(terms.sequence, 4);
  const seed = join(terms.random, toBigEndian(terms.counter, 2), sequence.subarray(2));
  const key = sam.sessionKey(keyName(directory, 'purchase'), seed, terms.keyIndex);
  const amounts = amountBytes(terms.accountFen, terms.selfPaidFen, terms.pooledFen);
  const deal = join(amounts, TransactionType.purchase, terms.terminalId);
  return {
    mac1: sam.mac(key, join(deal, terms.time)),
    mac2: sam.mac(key, amounts),
    tac: sam.tac(keyName(directory, 'tac'), join(deal, sequence, terms.time)),
  };
}
