// Dates in BCD: a time is YYYYMMDDhhmmss, and a starting day MMDD.
import { readShort } from '../words.ts';

export const enum Time {
  year = 0,
  day = 2,
  hour = 4,
  minute = 5,
  second = 6,
  bytes = 7,
}

const enum Calendar {
  /** Larger than any field allows. */
  notDecimal = 100,
  /** Bit n is set if month n has 31 days. */
  longMonths = 0x15aa,
}

function decimal(bcd: number): number {
  return bcd >> 4 > 9 || (bcd & 0xf) > 9 ? Calendar.notDecimal : (bcd >> 4) * 10 + (bcd & 0xf);
}

export function isDay(source: Uint8Array, at: number, leapYear: boolean): boolean {
  const month = decimal(source[at]);
  const day = decimal(source[at + 1]);
  if (month < 1 || month > 12 || day < 1) return false;
  if (month === 2) return day <= (leapYear ? 29 : 28);
  return day <= 30 + ((Calendar.longMonths >> month) & 1);
}

export function isTime(source: Uint8Array, at: number): boolean {
  const century = decimal(source[at + Time.year]);
  const year = decimal(source[at + Time.year + 1]);
  if (century === Calendar.notDecimal || year === Calendar.notDecimal || century + year === 0) return false;
  if (!isDay(source, at + Time.day, (year || century) % 4 === 0)) return false;
  return (
    decimal(source[at + Time.hour]) < 24 &&
    decimal(source[at + Time.minute]) < 60 &&
    decimal(source[at + Time.second]) < 60
  );
}

/** The year, in BCD, that a valid time is settled in: the one before, until the starting day has come. */
export function settlementYear(source: Uint8Array, at: number, startingDay: number): number {
  let year = readShort(source, at + Time.year);
  if (readShort(source, at + Time.day) >= startingDay) return year;
  year--;
  // A digit that borrowed reads F, and has to read 9.
  for (let shift = 0; shift < 12; shift += 4) if (((year >> shift) & 0xf) === 0xf) year -= 6 << shift;
  return year;
}
