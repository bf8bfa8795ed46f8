// Dates as other programs write them. What could mean two different moments is refused.
import { shorten } from "../issues.js";
import { isObject } from "../values.js";

/** Where a time without an offset is taken to be. */
/** `false` is for a link, which has no such option. */
export type Zone = "utc" | "local" | false;

const DAY = /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:[T ](.+))?$/i;
const TIME = /^(\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:(Z|UTC)|([+-])(\d\d)(?::?(\d\d)(?::?(\d\d))?)?)?$/i;
const MAX_LENGTH = 64;
const MINUTE = 60_000;
const ONE_DAY = 86_400_000;
const USE_A_CODEC = "or declare the format with z.codec()";

/** Whether `json` is a date in the wrapper of Mongo or of a Python encoder. */
export function isWrappedDate(json: unknown): boolean {
  return isObject(json) && (Object.hasOwn(json, "$date") || Object.hasOwn(json, "_isoformat"));
}

export function readDate(json: unknown, zone: Zone | undefined): Date {
  const date = new Date(isObject(json) ? readWrapped(json, zone) : readText(json, zone));
  if (Number.isNaN(date.getTime())) throw new Error("The date is out of range");
  return date;
}

function readWrapped(json: Record<string, unknown>, zone: Zone | undefined): number {
  if (Object.keys(json).length > 1)
    throw new Error(`A wrapped date must have one key. Remove the others, ${USE_A_CODEC}`);
  const { $date, _isoformat } = json;
  // Unlike a bare number, Mongo's is known to count milliseconds.
  const long = isObject($date) ? $date.$numberLong : undefined;
  if (typeof long === "string" && /^-?\d{1,16}$/.test(long)) return Number(long);
  return Number.isInteger($date) ? ($date as number) : readText($date ?? _isoformat, zone);
}

function readText(json: unknown, zone: Zone | undefined): number {
  if (typeof json === "number") {
    throw new Error(`The number ${json} could count seconds or milliseconds. Write an ISO date, ${USE_A_CODEC}`);
  }
  const text = typeof json === "string" ? shorten(json.trim(), MAX_LENGTH) : "";
  const [, year, month, day, timeText] = DAY.exec(text) ?? [];
  const time = TIME.exec(timeText ?? "00:00");
  if (!year || !time) {
    const cause = /^\d\d?[/.-]\d\d?[/.-]\d/.test(text)
      ? "does not say which is the day and which the month"
      : "is not an ISO date";
    throw new Error(`${JSON.stringify(text)} ${cause}. Write it as 2012-04-03T10:30:00Z, ${USE_A_CODEC}`);
  }

  const [, hours, minutes, seconds = "0", fraction = "", utc, sign, ...offset] = time;
  const [offsetHours, offsetMinutes, offsetSeconds] = offset.map((part) => Number(part ?? 0)) as [
    number,
    number,
    number,
  ];
  const midnight = new Date(0);
  midnight.setUTCFullYear(+year, +month! - 1, +day!);
  const dayExists = midnight.getUTCMonth() === +month! - 1 && midnight.getUTCDate() === +day!;
  if (
    !dayExists ||
    Math.max(+hours!, offsetHours) > 23 ||
    Math.max(+minutes!, +seconds, offsetMinutes, offsetSeconds) > 59
  ) {
    throw new Error(`"${text}" is not a day or time that exists. Correct it, ${USE_A_CODEC}`);
  }
  const clock =
    midnight.getTime() + toMilliseconds(+hours!, +minutes!, +seconds) + +fraction.padEnd(3, "0").slice(0, 3);

  if (sign) return clock - (sign === "-" ? -1 : 1) * toMilliseconds(offsetHours, offsetMinutes, offsetSeconds);
  if (utc || zone === "utc" || (!zone && !timeText)) return clock;
  if (!zone) {
    const option = zone === false ? 'such as "Z" for UTC' : 'pass { zone: "utc" } or { zone: "local" }';
    throw new Error(`"${text}" has no offset. Add one, ${option}, ${USE_A_CODEC}`);
  }
  const moment = fromLocalClock(clock);
  // A day starts when it starts, even where the clocks change at midnight.
  if (timeText && !isOnlyMoment(moment, clock)) {
    throw new Error(`"${text}" is skipped or repeated when the local clocks change. Add an offset, ${USE_A_CODEC}`);
  }
  return moment;
}

function toMilliseconds(hours: number, minutes: number, seconds: number): number {
  return (hours * 60 + minutes) * MINUTE + seconds * 1000;
}

// A "clock" is a reading of a wall clock, held as the moment at which a clock in UTC shows the same.

function fromLocalClock(clock: number): number {
  return new Date(new Date(clock).toISOString().slice(0, -1)).getTime();
}

function toLocalClock(moment: number): number {
  const local = new Date(moment);
  const midnight = new Date(0).setUTCFullYear(local.getFullYear(), local.getMonth(), local.getDate());
  return midnight + toMilliseconds(local.getHours(), local.getMinutes(), local.getSeconds()) + local.getMilliseconds();
}

function isOnlyMoment(moment: number, clock: number): boolean {
  // Of two moments, the platform picks the first. The second has the offset that holds a day later.
  const second = clock - (toLocalClock(moment + ONE_DAY) - (moment + ONE_DAY));
  return toLocalClock(moment) === clock && (second === moment || toLocalClock(second) !== clock);
}
