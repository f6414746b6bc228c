// The medical account in plain values, from clause 7 and table 49 of the social command set. It knows no bytes.
const MOST_FEN = 0xffffffff;
const LOG_RECORDS = 30;

export const NEW_ACCOUNT = {
  balanceFen: 0,
  selfPaidFen: 0,
  pooledFen: 0,
  paymentYear: 0,
  startingDay: '01-01',
  counters: { load: 0, purchase: 0 },
  log: [],
};

export function isRealDay(year, monthAndDay) {
  const [month, day] = monthAndDay.split('-').map(Number);
  return month >= 1 && month <= 12 && day >= 1 && day <= new Date(Date.UTC(year, month, 0)).getUTCDate();
}

/** The status word of INITIALIZE. */
export function begin(account, { kind, keyIndex, accountFen }, pinVerified) {
  if (!pinVerified) return 0x6982;
  if (keyIndex < 1 || keyIndex > 3) return 0x9403;
  return kind === 'purchase' && accountFen > account.balanceFen ? 0x9401 : 0x9000;
}

function afterPurchase(account, { accountFen, selfPaidFen, pooledFen, year, day }) {
  const settlementYear = day < account.startingDay ? year - 1 : year;
  const sameYear = settlementYear <= account.paymentYear;
  return {
    balanceFen: account.balanceFen - accountFen,
    selfPaidFen: (sameYear ? account.selfPaidFen : 0) + selfPaidFen,
    pooledFen: (sameYear ? account.pooledFen : 0) + pooledFen,
    paymentYear: sameYear ? account.paymentYear : settlementYear,
  };
}

/** The account after a CREDIT or DEBIT with a right MAC, or nothing if the card must answer 6985. */
export function book(account, order) {
  const { kind, accountFen, selfPaidFen, pooledFen, year, day, terminalId } = order;
  const sums = kind === 'load' ? { balanceFen: account.balanceFen + accountFen } : afterPurchase(account, order);
  if (!isRealDay(year, day) || Object.values(sums).some((sum) => sum > MOST_FEN)) return undefined;
  const counter = account.counters[kind];
  const entry = { kind, counter, terminalId, time: `${year}-${day} 12:00:00`, accountFen, selfPaidFen, pooledFen };
  return {
    ...account,
    ...sums,
    counters: { ...account.counters, [kind]: counter + 1 },
    log: [entry, ...account.log].slice(0, LOG_RECORDS),
  };
}
