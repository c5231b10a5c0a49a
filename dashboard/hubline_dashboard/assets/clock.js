// Times of day, held as minutes after the service day's midnight. They may pass 24:00.

export const HOUR = 60;
export const DAY = 24 * HOUR;

/** @param {number} value */
const twoDigits = (value) => String(value).padStart(2, "0");

/**
 * "07:05", with seconds where there are any.
 * @param {number} minutes
 */
export function clock(minutes) {
  const seconds = Math.round(60 * minutes);
  const whole = Math.floor(seconds / 60);
  const text = `${twoDigits(Math.floor(whole / HOUR))}:${twoDigits(whole % HOUR)}`;
  return seconds % 60 ? `${text}:${twoDigits(seconds % 60)}` : text;
}

/**
 * "07:05" for any time within that minute, as a printed timetable has it.
 * @param {number} minutes
 */
export const clockMinute = (minutes) => clock(Math.floor(Math.round(60 * minutes) / 60));

/**
 * Reads "7:05", "07:05:30", "7.05", "705", "7" or "7:05 pm". Gives null for anything else.
 * @param {string} text
 */
export function parseClock(text) {
  const match = /^(\d{1,2})(?:[:.h]?([0-5]\d)(?::([0-5]\d))?)?\s*(?:([ap])\.?m\.?)?$/i.exec(text.trim());
  if (!match) return null;
  const [, hourText, minute = 0, second = 0, half] = match;
  let hour = Number(hourText);
  if (half) {
    if (hour < 1 || hour > 12) return null;
    hour = (hour % 12) + (half.toLowerCase() === "p" ? 12 : 0);
  }
  return HOUR * hour + Number(minute) + Number(second) / 60;
}
