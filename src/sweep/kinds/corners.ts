import { CORNERS } from '../../blocks/figure.js';
import { findName, pickName } from '../../sim/names.js';
import { formatQuantity, parseQuantity, spellTime, type Unit } from '../../sim/units.js';
import { bisect } from '../bisect.js';
import { Boot } from '../boot.js';
import type { Context, Kind } from '../kind.js';
import { outcomeOf, type Outcome } from '../outcome.js';
import { isPinned } from '../subject.js';
import { bootWith, splitSetting } from '../variation.js';

/** A figure as the baseline run had it. */
interface Nominal {
  readonly value: number;
  readonly unit: Unit;
  readonly whole: boolean;
}

/** The limit is found to this many significant digits. */
const DIGITS = 4;

const formatFigure = (value: number, unit: Unit): string =>
  unit === 'ns' ? spellTime(Math.round(value)) : String(Number(value.toPrecision(12)));

/** Where between its nominal value, which passes, and `failing` a figure begins to fail. */
async function limitOf(
  context: Context,
  name: string,
  { value: passing, unit, whole }: Nominal,
  failing: number,
): Promise<string> {
  const size = Math.max(Math.abs(passing), Math.abs(failing));
  const grain = Math.max(whole ? 1 : 0, 10 ** (Math.floor(Math.log10(size)) + 1 - DIGITS));
  const passes = async (steps: number): Promise<boolean> =>
    outcomeOf(await bootWith(context, name, formatFigure(steps * grain, unit)), context).status !==
    'fail';
  const [last] = await bisect(Math.round(passing / grain), Math.round(failing / grain), passes);
  const limit = formatQuantity(Number((last * grain).toPrecision(12)), unit);
  return `once ${name} is ${failing > passing ? 'over' : 'under'} ${limit}`;
}

async function runCorner(context: Context, value: string): Promise<Outcome> {
  const corner = pickName('corner', value, CORNERS);
  return outcomeOf(await new Boot(context.subject, context, { corner }).complete(), context);
}

export const corners: Kind<Map<string, Nominal>> = {
  listCases: (board, subject) => () => {
    const cases = CORNERS.map((corner) => ({ id: `corner=${corner}` }));
    const data = new Map<string, Nominal>();
    const pinned: string[] = [];
    for (const { id, definition, config } of board.chips) {
      for (const [name, figure] of Object.entries(definition.figures)) {
        const { unit, min, typ, max } = figure;
        const value = config.figures[name] ?? typ;
        data.set(`${id}.${name}`, { value, unit, whole: unit === 'ns' || 'whole' in figure });
        const others = [...new Set([min ?? typ, typ, max ?? typ])].filter((each) => each !== value);
        if (isPinned(subject, id, name)) pinned.push(`${id}.${name}`);
        else
          cases.push(
            ...others.map((other) => ({ id: `${id}.${name}=${formatFigure(other, unit)}` })),
          );
      }
    }
    const notes = pinned.length > 0 ? [`Left as you set them: ${pinned.join(', ')}.`] : [];
    return { cases, notes, data };
  },

  caseOf: (id) => ({ id: splitSetting(id).join('=') }),

  runner: (context, nominals) => async (id) => {
    const [written, value] = splitSetting(id);
    if (written.toLowerCase() === 'corner') return runCorner(context, value);
    const outcome = outcomeOf(await bootWith(context, written, value), context);
    const name = findName(written, nominals.keys()) ?? written;
    const nominal = nominals.get(name);
    if (outcome.status !== 'fail' || !nominal) return outcome;
    const limit = await limitOf(context, name, nominal, parseQuantity(value, nominal.unit));
    return { ...outcome, summary: `${limit}: ${outcome.summary}` };
  },
};
