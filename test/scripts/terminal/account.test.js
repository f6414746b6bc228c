import test from 'ava';
import { FAULTS } from '../../../hal/simulated/faults.ts';
import { MedicalAccount } from '../../../scripts/terminal/account.ts';
import { flip, OTHER_KEY, PIN, rig } from './rig.js';

const TIME = { time: '2026-03-01 09:30:00' };
const COMPLETION = /^B02[AC]/;

async function openAccount(profile = 'social', keys = {}, cardOptions = {}) {
  const { card, terminal, link } = await rig(profile, { pin: PIN, keys }, cardOptions);
  return { account: new MedicalAccount(terminal), card, link };
}

/** Loses the next CREDIT or DEBIT, or only its answer. If `staysAway`, the card is gone until the result is called. */
function tear(link, { booked, staysAway = false }) {
  const { powerOn, meddle } = link;
  const gone = () => Promise.reject(new Error('no card'));
  link.meddle = async (command, pass) => {
    if (!COMPLETION.test(command)) return pass(command);
    if (booked) await pass(command);
    Object.assign(link, { meddle, powerOn: staysAway ? gone : powerOn });
    return gone();
  };
  return () => Object.assign(link, { powerOn });
}

for (const profile of ['social', 'social-sm4']) {
  test(`${profile}: a load, purchases and a new payment year`, async (t) => {
    const { account } = await openAccount(profile);
    t.like(await account.load(50000, TIME), { kind: 'load', counter: 0, balanceFen: 50000, recovered: false });
    await account.setStartingDay('07-01');
    const amounts = { accountFen: 3580, selfPaidFen: 1200, pooledFen: 8000 };
    await account.purchase(amounts, { time: '2026-06-30 23:59:59', keyIndex: 3, sequence: 0x01020304 });
    const totals = { selfPaidFen: 1200, pooledFen: 8000, paymentYear: 2025, startingDay: '07-01' };
    t.deepEqual(await account.balances(), { balanceFen: 46420, ...totals });
    await account.purchase({ pooledFen: 1 }, { time: '2026-07-01 00:00:00', terminalId: 'AB' });
    t.like(await account.balances(), { selfPaidFen: 0, pooledFen: 1, paymentYear: 2026 });
    t.like(await account.log(), [
      { kind: 'purchase', counter: 1, terminalId: '0000000000AB', time: '2026-07-01 00:00:00' },
      { kind: 'purchase', counter: 0, ...amounts },
      { kind: 'load', counter: 0, accountFen: 50000, ...TIME },
    ]);
    await t.throwsAsync(account.purchase({ accountFen: 46421 }), { message: /9401 \(insufficient funds\)/ });
    await t.throwsAsync(account.load(0xffffffff), { message: /would pass the card's limit/ });
  });
}

test('bad input is refused by name before anything is sent', async (t) => {
  const { account, link } = await openAccount();
  const refusals = [
    [() => account.load(-1), /the amount is negative/],
    [() => account.load(0), /zero/],
    [() => account.load(Number.NaN), /whole number of fen/],
    [() => account.purchase({ selfPaidFen: 0.5 }), /self-paid amount is not a whole number of fen/],
    [() => account.load(1, { time: '2026-02-30 10:00:00' }), /time.*not a real date/],
    [() => account.load(1, { time: '0000-01-01' }), /time.*not a real date/],
    [() => account.load(1, { time: 'hex:00' }), /time/],
    [() => account.load(1, { terminalId: 'till' }), /terminal number/],
    [() => account.setStartingDay('02-30'), /starting day/],
  ];
  for (const [call, message] of refusals) await t.throwsAsync(call, { name: 'InputError', message });
  t.deepEqual(link.sent, []);
});

test('the host signs no load for a card that fails MAC1, and notices a wrong TAC or MAC2', async (t) => {
  const stranger = await openAccount('social', { DLK_DF04: OTHER_KEY });
  await t.throwsAsync(stranger.account.load(1), { message: /MAC1 is wrong/ });
  t.is(stranger.link.count(COMPLETION), 0);
  const { account, link } = await openAccount();
  for (const offsetBytes of [0, 4]) {
    link.meddle = async (command, pass) => {
      const response = await pass(command);
      return COMPLETION.test(link.sent.at(-2)) ? flip(response, offsetBytes) : response;
    };
    await t.throwsAsync(account.purchase({ pooledFen: 1 }), { message: /booked purchase \d, but its TAC or MAC2/ });
  }
  const forged = await openAccount('social', {}, { keys: { DTK_DF04: OTHER_KEY } });
  tear(forged.link, { booked: true });
  await t.throwsAsync(forged.account.load(1), { message: /booked load 0, but its TAC/ });
});

test('a lost answer is recovered by the proof, and a lost command changes nothing', async (t) => {
  const { account, link } = await openAccount();
  for (const [transact, balanceFen] of [
    [() => account.load(700), 700],
    [() => account.purchase({ accountFen: 200 }), 500],
  ]) {
    tear(link, { booked: false });
    await t.throwsAsync(transact, { message: /did not book it; nothing has changed/ });
    tear(link, { booked: true });
    t.like(await transact(), { counter: 0, balanceFen, recovered: true });
    t.is((await account.balances()).balanceFen, balanceFen);
  }
});

test('a card that restarts before GET RESPONSE has booked the transaction, and the terminal says so', async (t) => {
  const { account, card, link } = await openAccount();
  link.meddle = (command, pass) => {
    if (COMPLETION.test(link.sent.at(-2))) card.powerOn();
    return pass(command);
  };
  t.like(await account.load(700), { balanceFen: 700, recovered: true });
});

for (const medium of ['eeprom', 'nor']) {
  test(`wherever ${medium} loses power in a purchase, the terminal tells what the card did`, async (t) => {
    const { account, card, link } = await openAccount('social', {}, { medium });
    let { balanceFen } = await account.load(10000);
    const outcomes = new Set();
    for (let operation = 1; !outcomes.has('not cut'); operation++) {
      for (const fault of FAULTS[medium]) {
        link.meddle = (command, pass) => {
          if (COMPLETION.test(command)) card.memory.arm({ operation, fault });
          return pass(command).finally(() => card.memory.disarm());
        };
        const result = await account.purchase({ accountFen: 1 }).catch((error) => error);
        if (result instanceof Error) t.is(result.status, 0x9406);
        else t.is(result.balanceFen, --balanceFen);
        outcomes.add(result instanceof Error ? 'not booked' : result.recovered ? 'recovered' : 'not cut');
        t.is((await account.balances()).balanceFen, balanceFen);
      }
    }
    t.deepEqual([...outcomes].sort(), ['not booked', 'not cut', 'recovered']);
  });
}

test('a card that comes back later tells the outcome, even after other transactions', async (t) => {
  const { account, link } = await openAccount();
  const tornLoad = async (fen, booked) => {
    const putBack = tear(link, { booked, staysAway: true });
    const { pending } = await t.throwsAsync(account.load(fen, TIME), { name: 'TornTransactionError' });
    putBack();
    return JSON.parse(JSON.stringify(pending));
  };
  const lost = await tornLoad(1, false);
  t.is(await account.recover(lost), undefined);
  const booked = await tornLoad(2, true);
  t.regex((await account.recover(booked)).tac, /^[0-9A-F]{8}$/);
  t.is(await account.recover(lost), undefined, 'another load has taken its counter');
  await account.load(3);
  t.like(await account.recover(booked), { accountFen: 2, tac: undefined, recovered: true });
  for (let count = 0; count < 30; count++) await account.purchase({ pooledFen: 1 });
  await t.throwsAsync(account.recover(booked), { message: /no longer reach back to load 0/ });
  await t.throwsAsync(account.recover({ ...booked, card: '00' }), { message: /another card/ });
});

test('after 6581, the proof tells whether the card has booked the transaction', async (t) => {
  const { link, terminal } = await rig('social', { pin: PIN });
  const account = new MedicalAccount(terminal);
  const failCredit = (booked) => async (command, pass) => {
    if (!command.startsWith('B02A')) return pass(command);
    if (booked) await pass(command);
    return '6581';
  };
  link.meddle = failCredit(false);
  t.is((await t.throwsAsync(account.load(100))).status, 0x6581);
  link.meddle = failCredit(true);
  t.like(await account.load(100), { recovered: true, balanceFen: 100 });
});
