import test from 'ava';
import fc from 'fast-check';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import * as apdus from '../../../scripts/terminal/apdus.ts';
import { historicalBytes } from '../../../scripts/terminal/card-factor.ts';
import { exchange } from '../../../scripts/terminal/exchange.ts';
import { describeStatus } from '../../../scripts/terminal/status.ts';

const numRuns = 200 * Number(process.env.FUZZ_SCALE ?? 1);

test('commands are coded as in the tables of the command sets', (t) => {
  const [terminalId, time, mac] = ['000000000001', '20260301093000', 'AABBCCDD'].map(fromHex);
  const amounts = { accountFen: 1, selfPaidFen: 2, pooledFen: 0xffffffff };
  const table = [
    [apdus.selectFid(0xddf1), '00A40000 02 DDF1'],
    [apdus.selectName(fromHex('D156000005'), true), '00A40402 05 D156000005'],
    [apdus.readBinary(0x123, 256), '00B00123 00'],
    [apdus.readBinary(4, 2, 0x16), '00B09604 02'],
    [apdus.readRecord(1, 0x1c, apdus.RecordMode.number, 8), '00B20144 1C'],
    [apdus.appendRecord(mac), '00DC0003 04 AABBCCDD'],
    [apdus.eraseRecord(2), '840C0204'],
    [apdus.verify(), '00200000 00'],
    [apdus.verify('12345'), '00200000 03 12345F'],
    [apdus.changePin('', '1234'), '805E0100 03 FF1234'],
    [apdus.getBalance(apdus.BalanceKind.pooled), 'B0260003 06'],
    [apdus.initializeForLoad(2, 50000, terminalId), 'B0280001 0B 02 0000C350 000000000001 10'],
    [apdus.creditForLoad(time, mac), 'B02A0000 0B 20260301093000 AABBCCDD 04'],
    [apdus.initializeForPurchase(1, amounts, terminalId), 'B0280101 13 01 00000001 00000002 FFFFFFFF 000000000001 16'],
    [apdus.debitForPurchase(7, time, mac), 'B02C0100 0F 00000007 20260301093000 AABBCCDD 08'],
    [apdus.getTransactionProof(0x32, 0x102), 'B02E0032 02 0102 08'],
    [apdus.getStartingDay(), 'B0560100 02'],
  ];
  for (const [command, hex] of table) t.is(toHex(command), hex.replaceAll(' ', ''));
  t.throws(() => apdus.updateBinary(0, new Uint8Array(256)), { instanceOf: RangeError });
  t.throws(() => apdus.readBinary(0x8000), { instanceOf: RangeError });
  t.throws(() => apdus.verify('123'), { message: 'a PIN has 4 to 16 digits' });
});

test('whatever parses as a command is built back to the same bytes', (t) => {
  const bytes = fc.array(fc.integer({ min: 0, max: 4 }), { maxLength: 10 }).map((list) => Uint8Array.from(list));
  const property = fc.property(bytes, (command) => {
    const parsed = apdus.parseCommand(command);
    if (parsed) t.deepEqual(apdus.apdu(parsed.cla, parsed.ins, parsed.p1, parsed.p2, parsed.data, parsed.le), command);
  });
  fc.assert(property, { seed: 1, numRuns });
});

test('historical bytes are found behind any interface bytes', (t) => {
  t.is(toHex(historicalBytes(fromHex('3B88800100FF86FF000000018E'))), '00FF86FF00000001');
  t.is(toHex(historicalBytes(fromHex('3B620000AABB'))), 'AABB');
  t.is(toHex(historicalBytes(fromHex('3BF2180000C10A31FE45AABB00'))), 'AABB');
  const neverTooMany = fc.property(fc.uint8Array({ maxLength: 33 }), (atr) => historicalBytes(atr).length <= 15);
  fc.assert(neverTooMany, { seed: 1, numRuns });
});

function scripted(answers) {
  return { transmit: async (command) => fromHex(answers[toHex(command)]) };
}

test('an exchange follows 6Cxx and 61xx, and survives a card that never stops', async (t) => {
  const link = scripted({
    '00B2010400': '6C03',
    '00B2010403': '6103',
    '00C0000003': 'AABB6101',
    '00C0000001': 'CC9000',
  });
  t.deepEqual(await exchange(link, apdus.readRecord(1)), { data: fromHex('AABBCC'), status: 0x9000 });
  const endless = { transmit: async () => fromHex('6101') };
  await t.throwsAsync(exchange(endless, apdus.getChallenge()), { name: 'CardError', message: /without end/ });
  await t.throwsAsync(exchange(scripted({ '0084000008': '90' }), apdus.getChallenge()), { name: 'CardError' });
  t.is(describeStatus(0x63c1), '63C1 (1 try left)');
});
