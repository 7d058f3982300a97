// The machine's time, and dates as text. Its time zone is UTC.

import { CLOCK_REALTIME, type Sys } from "kernlet";
import type { Steps } from "./utility.ts";

/** Seconds in a day. */
export const DAY = 86_400;
/** The calendar repeats itself every 400 years. */
const DAYS_IN_400_YEARS = 146_097;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
/** 1970 began on a Thursday. */
const WEEKDAYS = ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"];

/** Whole seconds since 1970. */
export function* now(sys: Sys): Steps<number> {
  const time = { sec: 0 };
  yield* sys.clock_gettime(CLOCK_REALTIME, time);
  return time.sec;
}

/** A time in seconds since 1970, as C's `strftime` writes it. It knows `%a %b %d %e %H %M %S %Y`. */
export function strftime(format: string, time: number): string {
  const days = Math.floor(time / DAY);
  const seconds = time - days * DAY;
  let year = 1970 + 400 * Math.floor(days / DAYS_IN_400_YEARS);
  let [month, day] = [0, modulo(days, DAYS_IN_400_YEARS)];
  while (day >= daysIn(year, month)) {
    day -= daysIn(year, month);
    month = (month + 1) % 12;
    if (month === 0) year++;
  }
  const fields: Record<string, string> = {
    a: WEEKDAYS[modulo(days, 7)],
    b: MONTHS[month],
    d: twoDigits(day + 1),
    e: String(day + 1).padStart(2),
    H: twoDigits(seconds / 3600),
    M: twoDigits(seconds / 60 % 60),
    S: twoDigits(seconds % 60),
    Y: String(year),
  };
  return format.replace(/%(.)/g, (_, letter: string) => fields[letter]);
}

/** The whole part of a number, with a zero in front if it is below 10. */
export function twoDigits(value: number): string {
  return String(Math.floor(value)).padStart(2, "0");
}

function daysIn(year: number, month: number): number {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return [31, isLeap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
}

function modulo(value: number, divisor: number): number {
  return (value % divisor + divisor) % divisor;
}
