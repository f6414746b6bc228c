import type { Balances, Receipt } from './account.ts';
import type { Transaction } from './account-answers.ts';
import { formatYuan } from './money.ts';
import { showTable } from './show-fields.ts';

export function showBalances({ balanceFen, selfPaidFen, pooledFen, paymentYear, startingDay }: Balances): string[] {
  const year = paymentYear === 0 ? 'no purchase yet' : `in the year from ${paymentYear}-${startingDay}`;
  const rows = [
    ['Balance', '个人帐户余额', `${formatYuan(balanceFen)} yuan`, ''],
    ['Self-paid', '个人自付累计', `${formatYuan(selfPaidFen)} yuan`, year],
    ['Pooled fund', '统筹基金支付累计', `${formatYuan(pooledFen)} yuan`, year],
  ];
  return showTable(rows, [2]);
}

export function showReceipt(receipt: Receipt): string[] {
  const { kind, counter, time, accountFen, selfPaidFen, pooledFen, balanceFen, tac, recovered } = receipt;
  const others = `self-paid ${formatYuan(selfPaidFen)}, pooled fund ${formatYuan(pooledFen)}`;
  const amount = `${formatYuan(accountFen)} yuan`;
  const deed = kind === 'load' ? `Loaded ${amount}` : `Paid ${amount} from the account (${others})`;
  const proof = tac === undefined ? "found in the card's log" : `TAC ${tac} checked`;
  return [
    `${deed}. Balance ${formatYuan(balanceFen)} yuan.`,
    `${kind} ${counter} at ${time}, ${proof}${recovered ? ', recovered after a cut' : ''}`,
  ];
}

export function showLog(log: readonly Transaction[]): string[] {
  if (log.length === 0) return ['No transactions yet.'];
  const rows = log.map(({ time, kind, counter, accountFen, selfPaidFen, pooledFen, terminalId }) => {
    const others = [selfPaidFen, pooledFen].map((fen) => (kind === 'load' ? '' : formatYuan(fen)));
    const sign = accountFen === 0 ? '' : { load: '+', purchase: '-' }[kind];
    return [time, kind, String(counter), sign + formatYuan(accountFen), ...others, terminalId];
  });
  return showTable([['Time', 'Kind', 'No.', 'Account', 'Self-paid', 'Pooled', 'Terminal'], ...rows], [2, 3, 4, 5]);
}
