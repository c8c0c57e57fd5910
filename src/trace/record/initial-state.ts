import type { Board } from '../../board/board.js';
import { type Preload, type Settings, unplaced } from '../../board/settings.js';
import type { Chip } from '../../chips/chip.js';
import type { Header, Statement } from '../statement.js';

/** The lines that make another board start as this one did. */
export interface InitialState {
  /** What the header lines say. */
  readonly settings: Settings;
  readonly headers: readonly Header[];
  /** To play at time 0. */
  readonly presets: readonly Statement[];
  /** To play after `new panel`, whose chips would otherwise hold what the first ones did. */
  readonly afterNewPanel: readonly Statement[];
}

const preset = ({ id }: Chip, field: string, value: number | undefined): Statement => ({
  kind: 'set',
  signal: `${id}.${field}`,
  value: String(value),
});

const BYTES_IN_A_LINE = 16;

/** The lines of a chip's NVM that differ from a new part's. */
function contentsOf({ id, parts: { nvm } }: Chip): Preload[] {
  const lines: Preload[] = [];
  for (let offset = 0; nvm && offset < nvm.bytes.length; offset += BYTES_IN_A_LINE) {
    const bytes = [...nvm.bytes.subarray(offset, offset + BYTES_IN_A_LINE)];
    if (bytes.some((byte, index) => byte !== nvm.factory[offset + index]))
      lines.push({ id, offset, bytes });
  }
  return lines;
}

/**
 * A chip loads its registers from NVM as it powers up, before any line is played. So what NVM held
 * is given in the header: one byte as the part's factory value, and more as `contents`.
 */
export function initialStateOf({ settings: run, chips, plan }: Board): InitialState {
  const used = chips.filter(
    ({ parts: { nvm }, config: { figures } }, index) =>
      nvm?.bytes.length === 1 &&
      !plan.chips[index]?.contents &&
      nvm.stored.value !== (figures.factoryValue ?? nvm.stored.value),
  );
  const contents = chips.filter((chip) => !used.includes(chip)).flatMap(contentsOf);
  const held = used.map(({ id, parts }) => [`${id}.factoryValue`, parts.nvm?.stored.value ?? 0]);
  const options = [
    ...(run.options ?? []),
    ...unplaced(Object.fromEntries(held) as Record<string, number>),
  ];
  const { corner, seed, cold } = run;
  const headers: Header[] = options.map(([name, { value }]) => ({
    kind: 'option',
    name,
    value: String(value),
  }));
  if (corner !== undefined && corner !== 'typ') headers.push({ kind: 'corner', corner });
  if (seed !== undefined) headers.push({ kind: 'seed', seed });
  if (cold) headers.push({ kind: 'cold' });
  for (const line of contents) headers.push({ kind: 'contents', ...line });
  return {
    settings: { options, corner, seed, cold, contents },
    headers,
    presets: chips.flatMap((chip) => {
      const writes = chip.parts.nvm?.writes.value;
      return writes ? [preset(chip, 'writes', writes)] : [];
    }),
    afterNewPanel: used.map((chip) => preset(chip, 'stored', chip.config.figures.factoryValue)),
  };
}
