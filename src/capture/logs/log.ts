/** Reads any log of decoded I²C events. */
import { isInputError } from '../../sim/errors.js';
import { type Lines, type TextFile } from '../text.js';
import type { DecodedTable, ReadContext } from '../waveform.js';
import { annotations } from './annotations.js';
import { Assembler } from './assembler.js';
import { namedColumns } from './columns.js';
import { Prescan } from './prescan.js';
import { tracepoints } from './tracepoints.js';

/** Undefined if the file is no such log. */
export async function eventLog(
  text: TextFile,
  context: ReadContext,
): Promise<DecodedTable | undefined> {
  const dialect =
    (await namedColumns(text, context.notes)) ?? annotations(text, context) ?? tracepoints(text);
  if (!dialect) return undefined;
  const prescan = new Prescan();
  try {
    await text.forEach(dialect.reader(prescan));
  } catch (error) {
    // The real pass meets the same damage, once it has handed over what comes before.
    if (!isInputError(error)) throw error;
  }
  const properties = prescan.propertiesOf(dialect, context);
  return {
    kind: 'decoded',
    format: dialect.format,
    timed: dialect.timed,
    lossy: !properties.hasStops,
    async *scan(out, reversed) {
      let current: Lines;
      const assembler = new Assembler(out, properties, () => current, reversed);
      const take = dialect.reader(assembler);
      for await (current of text.batches()) {
        for (let line; (line = current.next()) !== undefined;) take(line, current);
        yield current.progress;
      }
      assembler.end();
      return assembler;
    },
  };
}
