import { Argument, type Command } from 'commander';
import { InputError } from '../../../hal/node/errors.ts';
import { accountDirectory, MedicalAccount, type Receipt, TornTransactionError } from '../../terminal/account.ts';
import type { TransactionKind } from '../../terminal/account-answers.ts';
import type { PurchaseAmounts } from '../../terminal/account-cryptograms.ts';
import { createOrder } from '../../terminal/account-order.ts';
import { parseYuan } from '../../terminal/money.ts';
import { showBalances, showLog, showReceipt } from '../../terminal/show-account.ts';
import { Terminal } from '../../terminal/terminal.ts';
import { examples } from '../arguments.ts';
import { CARD_HELP } from '../open-card.ts';
import { printJson, printLines } from '../output.ts';
import {
  addTerminalOptions,
  noteIfFresh,
  type TerminalFlags,
  type TerminalWork,
  withCardAndPin,
  withCardToRead,
} from '../terminal-options.ts';

type Action = 'balance' | 'log' | TransactionKind;

interface AccountFlags extends TerminalFlags {
  readonly selfPaid?: string;
  readonly pooled?: string;
  readonly time?: string;
  readonly terminal?: string;
  readonly json?: boolean;
}

const PATIENCE_MS = 30_000;

function refuseUnused(action: Action, yuan: string | undefined, flags: AccountFlags): void {
  const purchaseOnly = { '--self-paid': flags.selfPaid, '--pooled': flags.pooled };
  const transactionOnly = { amount: yuan, '--time': flags.time, '--terminal': flags.terminal };
  const unused = action === 'purchase' ? {} : { ...purchaseOnly, ...(action === 'load' ? {} : transactionOnly) };
  const [name] = Object.entries(unused).find(([, value]) => value !== undefined) ?? [];
  if (name) throw new InputError(`${action} takes no ${name}`);
}

function parseAmounts(kind: TransactionKind, yuan: string | undefined, flags: AccountFlags): PurchaseAmounts {
  if (yuan === undefined) throw new InputError(`${kind} needs an amount in yuan, as in "${kind} 12.50"`);
  return {
    accountFen: parseYuan(yuan),
    selfPaidFen: parseYuan(flags.selfPaid ?? '0', 'the self-paid amount'),
    pooledFen: parseYuan(flags.pooled ?? '0', 'the pooled amount'),
  };
}

async function openAccount(card: Parameters<TerminalWork>[0]): Promise<MedicalAccount> {
  // A card without an account is refused before anything is sent.
  accountDirectory(card.profile);
  return new MedicalAccount(await Terminal.connect(card.link, card.profile, card));
}

function transact(spec: string, kind: TransactionKind, yuan: string | undefined, flags: AccountFlags): Promise<void> {
  const amounts = parseAmounts(kind, yuan, flags);
  const options = { time: flags.time, terminalId: flags.terminal };
  // Wrong input is refused before the card is even opened.
  createOrder(kind, amounts, options);
  return withCardAndPin(spec, flags, async (card) => {
    const account = await openAccount(card);
    const begun = kind === 'load' ? account.load(amounts.accountFen, options) : account.purchase(amounts, options);
    const receipt = await begun.catch((error: unknown): Promise<Receipt> => {
      if (!(error instanceof TornTransactionError && card.physical)) throw error;
      console.error(`The card left during the ${kind}. Put it back within ${PATIENCE_MS / 1000} seconds.`);
      return account.awaitOutcome(error.pending, PATIENCE_MS);
    });
    if (flags.json) printJson(receipt);
    else printLines(showReceipt(receipt));
    noteIfFresh(card);
  });
}

function run(spec: string, action: Action, yuan: string | undefined, flags: AccountFlags): Promise<void> {
  refuseUnused(action, yuan, flags);
  if (action === 'load' || action === 'purchase') return transact(spec, action, yuan, flags);
  return withCardToRead(spec, flags, async (card) => {
    const account = await openAccount(card);
    if (flags.json) printJson(await (action === 'log' ? account.log() : account.balances()));
    else printLines(action === 'log' ? showLog(await account.log()) : showBalances(await account.balances()));
  });
}

export function register(program: Command): void {
  const command = program
    .command('account')
    .description("use a Social Security Card's medical account")
    .argument('<card>', CARD_HELP)
    .addArgument(new Argument('<action>', 'what to do').choices(['balance', 'load', 'purchase', 'log']))
    .argument('[yuan]', 'what a load adds to the balance, or a purchase takes off it')
    .option('--self-paid <yuan>', "what a purchase adds to the year's self-paid total")
    .option('--pooled <yuan>', "what a purchase adds to the year's pooled-fund total")
    .option('--time <time>', 'such as "2026-03-01 09:30:00" (default: now)')
    .option('--terminal <number>', "the terminal's number, up to 12 hex digits (default: 1)")
    .option('--json', 'print JSON, with amounts in whole fen');
  addTerminalOptions(command)
    .addHelpText(
      'after',
      examples(
        'refcos account card.img load 500 --pin 123456',
        'refcos account card.img purchase 35.80 --self-paid 12 --pooled 80 --pin 123456',
        'refcos account card.img log --pin 123456',
      ),
    )
    .action(run);
}
