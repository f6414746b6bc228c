import { InputError } from '../../hal/node/errors.ts';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const TIME =
  /(?:[\sT]+|(?<=日))(上午|下午)?\s*(\d{1,2})[:时点](\d{1,2})(?:[:分](?:(\d{1,2})(?:\.0+)?秒?)?)?\s*([ap]m)?$/i;

/** Whether digits are a real day as YYYYMMDD, or a real moment as YYYYMMDDhhmmss. */
export function isCalendarValue(digits: string): boolean {
  if (!/^\d{8}(\d{6})?$/.test(digits)) return false;
  const iso = formatCalendarValue(digits.padEnd(14, '0')).replace(' ', 'T');
  const time = Date.parse(`${iso}Z`);
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(iso);
}

export function formatCalendarValue(digits: string): string {
  return digits.replace(/^(....)(..)(..)/, '$1-$2-$3').replace(/(?<=^.{10})(..)(..)(..)$/, ' $1:$2:$3');
}

function twoDigits(value: string | number): string {
  return String(value).padStart(2, '0');
}

function withMonthName(text: string): string | undefined {
  const words = text.toLowerCase().split(/[\s,./-]+/);
  const month = MONTHS.findIndex((name) => words.some((word) => word.length >= 3 && name.startsWith(word))) + 1;
  const year = words.find((word) => /^\d{4}$/.test(word));
  const day = words.find((word) => /^\d{1,2}(st|nd|rd|th)?$/.test(word));
  if (words.length !== 3 || month === 0 || !year || !day) return undefined;
  return year + twoDigits(month) + twoDigits(Number.parseInt(day, 10));
}

function dayDigits(text: string): string {
  if (/^\d{8}$/.test(text)) return text;
  const yearFirst = /^(\d{4})\s*[-/.年 ]\s*(\d{1,2})\s*[-/.月 ]\s*(\d{1,2})\s*[日号.]?$/.exec(text);
  if (yearFirst) return yearFirst[1] + twoDigits(yearFirst[2]) + twoDigits(yearFirst[3]);
  const yearLast = /^(\d{1,2})[-/.](\d{1,2})[-/.](\d{4})$/.exec(text);
  if (yearLast) {
    const [low, high] = [Number(yearLast[1]), Number(yearLast[2])].sort((left, right) => left - right);
    if (high > 12 || low === high) return yearLast[3] + twoDigits(low) + twoDigits(high);
    throw new InputError(`"${text}" could have the day or the month first; write the year first, as in 2026-01-02`);
  }
  const named = withMonthName(text);
  if (named) return named;
  const cause = /^\d{5}(\.\d+)?$/.test(text) ? "looks like a spreadsheet's day count" : 'is not a date';
  throw new InputError(`"${text}" ${cause}; write year, month and day, as in 2026-01-02`);
}

function timeDigits([, chineseHalf, hour, minute, second = '0', englishHalf]: RegExpExecArray): string {
  const half = chineseHalf ?? englishHalf?.toLowerCase();
  const afternoon = half === '下午' || half === 'pm';
  const hours = half && Number(hour) <= 12 ? (Number(hour) % 12) + (afternoon ? 12 : 0) : hour;
  return twoDigits(hours) + twoDigits(minute) + twoDigits(second);
}

/** A date as people write it, as YYYYMMDD, or with its time as YYYYMMDDhhmmss. */
export function parseCalendarValue(text: string, withTime: boolean): string {
  const time = TIME.exec(text);
  const digits = /^\d{14}$/.test(text)
    ? text
    : dayDigits(text.slice(0, time?.index).trim()) + (time ? timeDigits(time) : '000000');
  if (!isCalendarValue(digits)) throw new InputError(`"${text}" is not a real date${time ? ' and time' : ''}`);
  if (withTime) return digits;
  // Spreadsheets add midnight to a plain date. Any other time would be lost.
  if (!digits.endsWith('000000')) throw new InputError(`"${text}" has a time of day, but the field holds only a date`);
  return digits.slice(0, 8);
}
