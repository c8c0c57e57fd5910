/** Saleae's analyser export and its like: a row for each data byte, and each NACKed address. */
import { isInputError } from '../../sim/errors.js';
import { ms, us } from '../../sim/units.js';
import type { Dialect, Events } from './dialect.js';
import type { Row, Table } from './table.js';

/** Between two messages comes an address, so their bytes are at least twice as far apart. */
const NEW_MESSAGE_GAP = 1.8;
/** A byte at 4.5 kHz. Rows that are all further apart than this are messages of one byte. */
const SLOWEST_BYTE_NS = ms(2);
/** SMBus's tTIMEOUT: no master pauses for longer inside a message. */
const LONGEST_PAUSE_NS = ms(35);
/** A byte at about 100 kHz; and less than two at 400 kHz. */
const [STANDARD_BYTE_NS, TWO_FAST_BYTES_NS] = [[us(76), us(135)] as const, us(40)];

interface ByteRow {
  readonly timeNs: number;
  readonly packet: string;
  readonly address: number;
  readonly read: boolean;
  /** Undefined in the row of an address that was not ACKed. */
  readonly data: number | undefined;
  readonly ack: boolean | undefined;
}

/** How to tell where one message ends. */
interface ByteSpacing {
  /** Logic 1 numbers its messages. Logic 2 gives them all one number. */
  numbered: boolean;
  /** The shortest time from one data byte to the next. */
  byteNs: number;
  /** The same inside a read, which goes on until a NACK, so that this is surely one byte's. */
  readByteNs: number;
}

const byteRow = (row: Row): ByteRow => ({
  timeNs: row.timeNs,
  packet: /^\d/.test(row.text('packet')) ? row.text('packet') : '',
  address: row.byte('address'),
  read: row.read,
  data: row.text('data') === '' ? undefined : row.byte('data'),
  ack: row.ack,
});

const mayFollow = (last: ByteRow, row: ByteRow): boolean =>
  row.data !== undefined &&
  last.data !== undefined &&
  row.address === last.address &&
  row.read === last.read &&
  !(last.read && last.ack === false);

async function spacingOf(table: Table): Promise<ByteSpacing> {
  const spacing = { numbered: false, byteNs: Infinity, readByteNs: Infinity };
  let packet: string | undefined;
  let last: ByteRow | undefined;
  const take = table.reader((cells) => {
    const row = byteRow(cells);
    if (row.packet !== '') spacing.numbered ||= row.packet !== (packet ??= row.packet);
    if (last && mayFollow(last, row) && row.timeNs > last.timeNs) {
      const key = row.read ? 'readByteNs' : 'byteNs';
      spacing[key] = Math.min(spacing[key], row.timeNs - last.timeNs);
    }
    last = row;
  });
  await table.text.forEach(take).catch((error: unknown) => {
    // The real pass meets the same damage.
    if (!isInputError(error)) throw error;
  });
  return spacing;
}

function continues(last: ByteRow, row: ByteRow, spacing: ByteSpacing, events: Events): boolean {
  if (!mayFollow(last, row)) return false;
  if (spacing.numbered && row.packet !== '' && last.packet !== '')
    return row.packet === last.packet;
  const gapNs = row.timeNs - last.timeNs;
  if (gapNs > LONGEST_PAUSE_NS) return false;
  if (row.read) return true;
  const byteNs = Math.min(spacing.byteNs, spacing.readByteNs);
  if (byteNs > SLOWEST_BYTE_NS || gapNs >= byteNs * NEW_MESSAGE_GAP)
    return events.guess(row.timeNs, 'that a new write begins there, and the last had not paused');
  const usual =
    byteNs < TWO_FAST_BYTES_NS || (byteNs > STANDARD_BYTE_NS[0] && byteNs < STANDARD_BYTE_NS[1]);
  if (usual || spacing.readByteNs < Infinity) return true;
  return !events.guess(row.timeNs, 'that the last write goes on there, on a slow clock');
}

export async function byteRows(table: Table): Promise<Dialect> {
  const spacing = await spacingOf(table);
  const reader = (events: Events) => {
    let last: ByteRow | undefined;
    return table.reader((cells) => {
      const row = byteRow(cells);
      if (!last || !continues(last, row, spacing, events)) {
        events.address(row.timeNs, row.address, row.read);
        events.answer(row.data === undefined ? row.ack : true);
      }
      last = row;
      if (row.data === undefined) return;
      events.data(row.timeNs, row.data);
      events.answer(row.ack);
    });
  };
  const byGaps = ' Its packets are not numbered, so messages were told apart by their gaps.';
  return {
    format: 'Saleae analyser CSV',
    timed: true,
    // Only Logic 1 shows text like this, and it shows the read bit too unless it is told not to.
    addressBits: table.radix === 'text' && spacing.numbered ? 8 : 7,
    lacks: `This export drops ACKed polls.${spacing.numbered ? '' : byGaps}`,
    reader,
  };
}
