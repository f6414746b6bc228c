import type { Directory, ElementaryFile, Profile } from '../issuer/profile.ts';
import type { ParsedCommand } from '../terminal/apdus.ts';
import type { Block, Explanation, KnownState } from './explanation.ts';

export const PIN = 'PIN';
export const CARD = 'card';

/** An exchange that is being explained. */
export interface Step extends ParsedCommand {
  /** Zero without an answer. */
  readonly status: number;
  /** The card carried the command out, even if its data still waits for GET RESPONSE. */
  readonly done: boolean;
  readonly answerBytes: number;
  readonly out: Explanation;
}

/** Explains response data, which on T=0 comes an exchange later. */
export type AnswerReader = (data: Uint8Array, out: Explanation) => void;

/** Describes a command in `step.out`, and follows its effect on the card. */
export type Handler = (card: Conversation, step: Step) => AnswerReader | undefined;

/** The card as its answers have shown it. Its size is bounded by the profile, however long the log. */
export class Conversation {
  /** Absent in a DF that the profile lacks. */
  directory: Directory | undefined;
  file: ElementaryFile | undefined;
  recordPointer: number | undefined;
  readonly rights = new Set<string>();
  challenge: string | undefined;
  pinVerified = false;
  readonly triesLeft = new Map<string, number>();
  readonly blocked = new Map<string, Block>();
  transaction: { readonly kind: 'load' | 'purchase'; readonly changeFen: number } | undefined;
  balanceFen: number | undefined;
  /** The start of a field that the last binary command cut in two. */
  cutField: { readonly ins: number; readonly offsetBytes: number; readonly bytes: Uint8Array } | undefined;

  constructor(readonly profile: Profile) {
    this.reset();
  }

  /** Counters, blocks and the balance outlast a reset. */
  reset(): void {
    this.enter(undefined);
    this.enter(this.profile.directories[0]);
    this.pinVerified = false;
    this.transaction = undefined;
  }

  enter(directory: Directory | undefined): void {
    if (!directory || directory !== this.directory) {
      this.rights.clear();
      this.challenge = undefined;
    }
    this.directory = directory;
    this.open(undefined);
  }

  open(file: ElementaryFile | undefined): void {
    this.file = file;
    this.recordPointer = this.cutField = undefined;
  }

  snapshot(): KnownState {
    return {
      directory: this.directory?.name,
      file: this.file?.path,
      recordPointer: this.recordPointer,
      rights: [...this.rights],
      challenge: this.challenge,
      pinVerified: this.pinVerified,
      triesLeft: Object.fromEntries(this.triesLeft),
      blocked: Object.fromEntries(this.blocked),
      transaction: this.transaction?.kind,
      balanceFen: this.balanceFen,
    };
  }
}
