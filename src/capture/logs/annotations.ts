/** Logs with a decoder's annotation on each line: sigrok's and those made from it, and Logic 1's. */
import { badCell, cellsOf, DELIMITERS, timeReader, timeUnitNs } from '../csv.js';
import { cutOff } from '../damage.js';
import type { Lines, TextFile } from '../text.js';
import type { ReadContext } from '../waveform.js';
import { type Dialect, type Events, orderNs } from './dialect.js';
import { byteOf, radixOf } from './radix.js';

/** It ends its line or its cell. PulseView may be set to put it in quotes. */
const SIGROK =
  /(?:^|[:,;\t"]\s*)(?<word>start(?: repeat)?|repeated start|stop|n?ack|(?<byte>address|data) (?<way>read|write): ?(?<value>\w+))\s*(?=$|[,;\t"])/i;
const LOGIC =
  /(?:^|[,;\t])\s*"?(?:setup (?<way>read|write) to \[(?<address>.+)\]|(?<data>(?:[^,;\t]+|[;"]))) \+ (?<word>n?ac?k|missing ack\/nak)"?\s*(?=$|[,;\t])/i;
/** "100-180 I²C: Address/Data: " and "i2c-1: ". */
const DECODER = /^\s*(?:(?<sample>\d+)-\d+ )?"?(?<name>[^:,;\t"]+)"?: /;
const IS_I2C = /\bi.{0,2}c\b|\biic\b/i;
const ROWS_BEFORE_HEADER = 100;

const answerOf = (word: string): boolean | undefined =>
  /^missing/i.test(word) ? undefined : /^ack$/i.test(word);

interface TimeColumn {
  readonly header: string;
  /** A row's cell in the column with such a label. */
  cell(line: string, label: RegExp): string | undefined;
  reader(): (line: string, lines: Lines) => number;
}

function timeColumnOf(text: TextFile, notes: Set<string>): TimeColumn | undefined {
  for (const header of text.head.slice(0, ROWS_BEFORE_HEADER)) {
    for (const delimiter of DELIMITERS) {
      const labels = cellsOf(header, delimiter);
      const index = labels.findIndex((label) => /^time/i.test(label));
      if (index < 0 || labels.length < 2) continue;
      const cells = text.head.map((line) => cellsOf(line, delimiter)[index] ?? '');
      const unitNs = timeUnitNs(labels[index] ?? '', cells, notes);
      const reader: TimeColumn['reader'] = () => {
        const timeOf = timeReader(unitNs);
        return (line, lines) => {
          const cell = cellsOf(line, delimiter)[index];
          const timeNs = Math.round(timeOf(cell));
          if (Number.isFinite(timeNs)) return timeNs;
          throw badCell(lines, cell, 'a time');
        };
      };
      const cell: TimeColumn['cell'] = (line, label) =>
        cellsOf(line, delimiter)[labels.findIndex((one) => label.test(one))];
      return { header, cell, reader };
    }
  }
  return undefined;
}

function checked(value: number, shown: string, lines: Lines): number {
  if (value <= 0xff) return value;
  throw badCell(lines, shown, 'a byte');
}

function sigrokDialect(text: TextFile, { sampleRate, notes }: ReadContext): Dialect {
  const column = timeColumnOf(text, notes);
  const counted = text.head.some((line) => DECODER.exec(line)?.groups?.sample !== undefined);
  // A log that was not made by sigrok may call a repeated START a START, and rely on its STOPs.
  const words = text.head.map((line) => SIGROK.exec(line)?.groups?.word ?? '').join();
  const namesRepeats = /repeat/i.test(words) || !/stop/i.test(words);
  const reader = (events: Events) => {
    const timeInColumn = column?.reader();
    return (line: string, lines: Lines): void => {
      const { word, byte, way, value = '' } = SIGROK.exec(line)?.groups ?? {};
      const { sample, name = '' } = (column ? undefined : DECODER.exec(line)?.groups) ?? {};
      const cut = byte === undefined ? /(?:address|data) (?:r|wr)/i.test(line) : value.length < 2;
      if (cut && lines.unterminated) throw cutOff(lines.place, 'its last row is not complete');
      if (
        word === undefined ||
        (name !== '' && !IS_I2C.test(name) && !/^(?:addr|data)/i.test(name))
      )
        return;
      if (!events.wants(IS_I2C.test(name) ? name : '')) return;
      const sampleNs = sampleRate && sample ? Math.round((Number(sample) * 1e9) / sampleRate) : NaN;
      const timeNs = timeInColumn?.(line, lines) ?? (isNaN(sampleNs) ? orderNs(lines) : sampleNs);
      if (/start/i.test(word)) return events.start(timeNs, namesRepeats && !/repeat/i.test(word));
      if (/stop/i.test(word)) return events.stop(timeNs);
      if (byte === undefined) return events.answer(answerOf(word));
      const number = checked(byteOf(value, 'hex'), value, lines);
      if (/data/i.test(byte)) events.data(timeNs, number);
      else events.address(timeNs, number, /read/i.test(way ?? ''));
    };
  };
  const dsview = /^\W*Id\W+Time\[ns\]/.test(column?.header ?? '');
  return {
    format: dsview ? 'DSView decoder CSV' : 'sigrok annotations',
    timed: column !== undefined || (counted && sampleRate !== undefined),
    addressBits: 7,
    reader,
  };
}

function logicDialect(text: TextFile, { notes }: ReadContext): Dialect {
  const column = timeColumnOf(text, notes);
  const shown = text.head.map((line) => LOGIC.exec(line)?.groups);
  const radix = radixOf(shown.flatMap((groups) => groups?.address ?? groups?.data?.trim() ?? []));
  const reader = (events: Events) => {
    const timeOf = column?.reader();
    const analysers = new Set<string>();
    return (line: string, lines: Lines): void => {
      const found = LOGIC.exec(line);
      const { way, address, data = '', word } = found?.groups ?? {};
      if (word === undefined && lines.unterminated && line.trim() !== '')
        throw cutOff(lines.place, 'its last row is not complete');
      const analyser =
        column?.cell(line, /^analy[sz]er/i) ??
        (/([^,;\t"]*)"?$/.exec(line.slice(0, found?.index))?.[1] ?? '').trim();
      if (word === undefined) {
        if (analyser === '' || !analysers.has(analyser)) return;
        throw badCell(lines, column?.cell(line, /result/i), 'a byte and its ACK');
      }
      analysers.add(analyser);
      if (!events.wants(analyser)) return;
      const timeNs = timeOf?.(line, lines) ?? orderNs(lines);
      const cell = address ?? data.trim();
      const value = checked(byteOf(cell, radix), cell, lines);
      if (address === undefined) events.data(timeNs, value);
      else events.address(timeNs, value, /read/i.test(way ?? ''));
      events.answer(answerOf(word));
    };
  };
  return { format: 'Saleae decoded results', timed: column !== undefined, addressBits: 8, reader };
}

export function annotations(text: TextFile, context: ReadContext): Dialect | undefined {
  // A comment of a trace may quote an annotation.
  const lines = text.head.filter((line) => !line.includes('# ') && line.length < 1000);
  if (lines.some((line) => SIGROK.exec(line)?.groups?.byte)) return sigrokDialect(text, context);
  return lines.some((line) => LOGIC.exec(line)?.groups?.address)
    ? logicDialect(text, context)
    : undefined;
}
