// Yuan are typed and shown; everything else is whole fen, so that no amount passes through a binary fraction.
import { InputError } from '../../hal/node/errors.ts';
import { toHalfWidth } from '../text/hex.ts';

/** Four bytes. */
export const MOST_FEN = 0xffff_ffff;

const CURRENCY = /^(?:[¥￥]|RMB|CNY)\s*|\s*(?:元|yuan|RMB|CNY)$/gi;
const YUAN = /^\+?(\d+|[1-9]\d{0,2}(?:,\d{3})+|(?=\.\d))(?:\.(\d*))?$/;

export function formatYuan(fen: number): string {
  return `${Math.floor(fen / 100)}.${String(fen % 100).padStart(2, '0')}`;
}

/** `name` says which amount it is, for the error. */
export function checkFen(fen: number, name: string): number {
  if (fen < 0) throw new InputError(`${name} is negative`);
  if (fen > MOST_FEN) throw new InputError(`${name} is above the card's limit of ${formatYuan(MOST_FEN)} yuan`);
  if (!Number.isInteger(fen)) throw new InputError(`${name} is not a whole number of fen`);
  return fen;
}

/** Such as `500`, `12.5`, `¥1,200.00` or `35元`, in fen. */
export function parseYuan(text: string, name = 'the amount'): number {
  const amount = toHalfWidth(text).trim().replace(CURRENCY, '');
  const quoted = `${name} "${text}"`;
  if (/^[-−]/.test(amount)) throw new InputError(`${quoted} is negative`);
  const match = YUAN.exec(amount);
  if (!match) throw new InputError(`${quoted} is not in yuan, such as 500 or 12.50`);
  const [, whole, fraction = ''] = match;
  // 1.000 is refused too: to some it is a thousand.
  if (fraction.length > 2) throw new InputError(`${quoted} has fractions of a fen; give at most two decimals`);
  return checkFen(Number(whole.replaceAll(',', '') + fraction.padEnd(2, '0')), quoted);
}
