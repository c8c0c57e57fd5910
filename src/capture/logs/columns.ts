/** Tables of decoded I²C. A row is an event, a byte or a message, as its columns show. */
import { badCell } from '../csv.js';
import type { TextFile } from '../text.js';
import { byteRows } from './byte-rows.js';
import { addMessage, type Dialect, type Events } from './dialect.js';
import { type Row, Table } from './table.js';

const TYPES = ['start', 'address', 'data', 'stop'];
const LARGEST_ADDRESS = 0x3ff;

/** Logic 2's data table, which may hold other analysers' rows too. */
function eventRows(table: Table): Dialect {
  const reader = (events: Events) => {
    const analysers = new Set<string>();
    return table.reader((row) => {
      const [type, bus] = [row.text('type').toLowerCase(), row.text('bus')];
      // A UART's rows have the type "data" too, but no ACK.
      if (TYPES.includes(type) && (type !== 'data' || row.text('ack') !== '')) analysers.add(bus);
      if (!TYPES.includes(type) && (analysers.has(bus) || row.lines.unterminated))
        throw badCell(row.lines, type, 'start, address, data or stop');
      if (!analysers.has(bus) || !events.wants(bus)) return;
      if (type === 'start' || type === 'stop') return events[type](row.timeNs);
      if (type === 'data') events.data(row.timeNs, row.byte('data'));
      else events.address(row.timeNs, row.byte('address', undefined, 0x7f), row.read);
      events.answer(row.text('ack') === '' ? undefined : row.ack);
    });
  };
  return {
    format: 'Saleae data table',
    timed: true,
    addressBits: 7,
    addressBitsKnown: true,
    reader,
  };
}

/** Total Phase marks a NACK with a star, and Tektronix puts the direction after the address. */
function addRow(row: Row, events: Events, marksNacks: boolean): void {
  const [, shown = '', way, star] = /^(.*?)(?::([RW]))?(\*)?$/i.exec(row.text('address')) ?? [];
  const data = row.text('data');
  if (row.text('error') !== '') return events.leaveOut('that the analyser marks with an error');
  if (data.endsWith('...')) return events.leaveOut('whose bytes are not all shown');
  const address = row.byte('address', shown, LARGEST_ADDRESS);
  if (address > 0xff) return events.leaveOut('with a 10-bit address');
  const words = data.replace(/\*$/, '').split(/\s+/).filter(Boolean);
  if (words.length === 0 && !marksNacks) return events.leaveOut('with no data, so no known answer');
  const read = way === undefined ? row.read : /r/i.test(way);
  const message = { address, read, bytes: words.map((word) => row.byte('data', word)) };
  const conditions = row.text('conditions').toUpperCase();
  if (!/^S?P?$/.test(conditions)) throw badCell(row.lines, conditions, 'S, P or SP');
  if (conditions.includes('S')) events.start(row.timeNs);
  addMessage(events, row.timeNs, message, marksNacks ? !star && !data.endsWith('*') : undefined);
  if (conditions.includes('P')) events.stop(row.endNs);
}

function messageRows(table: Table): Dialect {
  const totalPhase = table.has('conditions');
  const reader = (events: Events) =>
    table.reader((row) => {
      // Such as "Capture started".
      const isEvent = totalPhase && row.text('address') + row.text('conditions') === '';
      if (!isEvent) addRow(row, events, totalPhase);
    });
  if (totalPhase)
    return {
      format: 'Total Phase CSV',
      timed: true,
      addressBits: 7,
      addressBitsKnown: true,
      reader,
    };
  return {
    format: table.has('packet') ? 'Kingst CSV' : 'table of messages',
    timed: true,
    addressBits: 8,
    lacks: 'This export has no ACKs, so every byte was taken to have had one.',
    reader,
  };
}

export async function namedColumns(
  text: TextFile,
  notes: Set<string>,
): Promise<Dialect | undefined> {
  const table = Table.find(text, notes);
  if (!table) return undefined;
  if (table.has('type')) return eventRows(table);
  return table.has('ack') ? byteRows(table) : messageRows(table);
}
