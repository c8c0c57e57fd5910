/** Recognises a scenario or a recording, before its file is overwritten. */
import { parseLine } from '../parse.js';
import { isHeader, type Line } from '../statement.js';

/** Each line that is not blank or a comment; null for one that is not of the .i2c format. */
function linesIn(text: string): (Line | null)[] {
  return text.split(/\r\n?|\n/).flatMap((line) => {
    try {
      return parseLine(line) ?? [];
    } catch {
      return [null];
    }
  });
}

/** Most of its lines are of the .i2c format. */
export function isScenarioText(text: string): boolean {
  const lines = linesIn(text);
  return lines.filter(Boolean).length * 2 > lines.length;
}

/** The recorder gives a time to all that is done to the board, but for what it began with. */
function mayBeRecorded({ atNs, statement }: Line): boolean {
  if (statement.kind === 'repeat' || statement.kind === 'get') return false;
  if (atNs !== undefined || isHeader(statement)) return true;
  if (statement.kind === 'set') return /\.(stored|writes)$/.test(statement.signal);
  return ['speed', 'stop', 'wait', 'expect', 'allow'].includes(statement.kind);
}

/** The recorder's own comment lines. */
export const isRecorderComment = (line: string): boolean =>
  /^# (\S+ ended as |Not recorded, as still moving: )/.test(line);

/** Whether the recorder wrote it, and not a person. */
export function isRecording(text: string): boolean {
  const lines = linesIn(text);
  const commented = text.split('\n').some((line) => /^\s*#/.test(line) && !isRecorderComment(line));
  return !commented && lines.length > 0 && lines.every((line) => line && mayBeRecorded(line));
}
