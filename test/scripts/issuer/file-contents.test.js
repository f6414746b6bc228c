import test from 'ava';
import { toHex } from '../../../hal/node/hex.ts';
import { issueFiles } from '../../../scripts/issuer/file-contents.ts';
import { builtIn, refuses } from './support.js';

const ascii = (text) => toHex(Buffer.from(text));
const hexOf = (issued, path) => toHex(issued.files.get(path).bytes);

test('empty records are those of an issued card', (t) => {
  const issued = issueFiles(builtIn('health'), {});
  t.is(hexOf(issued, 'DF01/EF07'), '2201FF2301FF2403000000');
  t.true(hexOf(issued, 'DF02/EF05').startsWith('2901FF2A01FF2B01002C0100'));
  t.is(hexOf(issued, 'DF03/EF06'), 'FFFFFFFFFF');
  t.is(hexOf(issued, 'DF03/EE01'), '00'.repeat(1893));
  const counts = ['DDF1/EF05', 'DF02/EF07', 'DF03/EF05', 'DF03/EE01'].map((path) => issued.files.get(path).records);
  t.deepEqual(counts, [10, 0, 5, 0]);
});

test("a holder gets the issuer's defaults, and nothing of the invented person", (t) => {
  const issued = issueFiles(builtIn('health'), { 姓名: 'TEST NAME', sex: '男', birthDate: '1990/1/1' });
  const name = `0B1E${ascii('TEST NAME').padEnd(60, '0')}`;
  t.is(hexOf(issued, 'DDF1/EF06'), `${name}0C01010D01FF0E04199001010F12${'00'.repeat(18)}`);
  t.true(hexOf(issued, 'DDF1/EF05').endsWith('3903110100'));
  t.true(hexOf(issueFiles(builtIn('health')), 'DDF1/EF06').startsWith('0B1ED5C5C8FD00'));
});

test('the factors follow the serial and the area', (t) => {
  const factors = (name, holder) => {
    const { historicalBytes, regionFactor } = issueFiles(builtIn(name), holder);
    return [toHex(historicalBytes), toHex(regionFactor)];
  };
  t.deepEqual(factors('health'), ['00FF86FF00000001', ascii('11000000')]);
  t.deepEqual(factors('health', { serial: '0A0B0C0D', cityCode: '130100' }), ['00FF86FF0A0B0C0D', ascii('13000000')]);
  t.deepEqual(factors('social'), ['00FF52430186FF110100000001', ascii('110100sx')]);
  const identifier = hexOf(issueFiles(builtIn('social'), { serial: '0A0B0C0D' }), 'SSSE/EF05').slice(0, 36);
  t.is(identifier, '0110110100D1560000050A0B0C0D00000000');
});

test('nested items keep their tags, and cyclic files take as many records as are given', (t) => {
  const social = issueFiles(builtIn('social'), { 'assistance1.area': '110100', 'coverScheme@2': '310' });
  t.true(hexOf(social, 'DF02/EF15').startsWith('991010030000001104FFFFFFFF12031101009910'));
  t.true(
    hexOf(social, 'DF03/EF19')
      .slice(82)
      .startsWith(`79271803${ascii('310')}1903FFFFFF`),
  );
  const { bytes, records } = issueFiles(builtIn('health'), { vaccine: 'A', 'vaccine@2': 'B' }).files.get('DF02/EF08');
  t.deepEqual([records, bytes[0], bytes[24]], [2, 0x41, 0x42]);
});

test('a holder that cannot be issued is refused', (t) => {
  const issue = (name, holder) => () => issueFiles(builtIn(name), holder);
  refuses(t, issue('health', { name: 'A', 姓名: 'B' }), /"name" and "姓名" both name DDF1\/EF06\/name/);
  refuses(t, issue('health', { serial: '1' }), /must be 8 hex digits; if a spreadsheet/);
  refuses(t, issue('health', { cityCode: '' }), /must start with 2 digits/);
  refuses(t, issue('health', { sex: 1 }), /sex: the value must be a string/);
  refuses(t, issue('social', { accountAmount: '100' }), /only the card writes/);
});
