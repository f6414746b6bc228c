/** One exchange in words. Plain data, which survives JSON. */
export interface Explanation {
  /** As the standards name it, such as `READ RECORD`. */
  command: string;
  /** What it acts on, such as `DDF1/EF06 record 1`. May be empty. */
  subject: string;
  /** The path of the EF, or the name of the DF, that it acts on. */
  file?: string;
  record?: number;
  key?: string;
  /** What the command and the response carry. */
  values: Value[];
  /** Absent where the card gave no answer. */
  status?: number;
  meaning: string;
  outcome: 'done' | 'warning' | 'refused' | 'unanswered';
  /** The likely cause of a refusal, as far as the conversation shows it. */
  hint?: string;
  /** How the answer contradicts the profile. */
  surprise?: string;
}

export interface Value {
  readonly name: string;
  readonly value: string;
  /** The field's Chinese label, where the value is a field of the profile. */
  readonly labelZh?: string;
}

/** What the conversation so far shows of the card. Whatever it has not shown is absent. */
export interface KnownState {
  readonly directory?: string;
  readonly file?: string;
  readonly recordPointer?: number;
  /** The keys authenticated in the current DF. */
  readonly rights: readonly string[];
  /** In hex, while it is live. */
  readonly challenge?: string;
  readonly pinVerified: boolean;
  /** By key name, and `PIN`: the tries left, for those that have lost some. */
  readonly triesLeft: Readonly<Record<string, number>>;
  /** By DF name, and `card`. */
  readonly blocked: Readonly<Record<string, Block>>;
  /** The transaction that INITIALIZE has opened. */
  readonly transaction?: 'load' | 'purchase';
  readonly balanceFen?: number;
}

export type Block = 'for now' | 'for good';

/** Stands for the value of a field that was written as ciphertext. */
export const ENCIPHERED = '(enciphered)';
