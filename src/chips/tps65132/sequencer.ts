/** Section 8.6.1.4: the order in which a TPS65132S starts and stops its rails. */
import type { RegisterFile } from '../../blocks/registers/register-file.js';
import { Cell, type Flag } from '../../sim/cell.js';
import { ms } from '../../sim/units.js';
import type { Tps65132 } from './tables.js';

export type Switches = Readonly<Record<'positive' | 'negative', Flag>>;

const DELAYS_NS = [0, ms(1), ms(5), ms(10)];
const Order = { together: 0, positiveFirst: 1, negativeFirst: 2, positiveOnly: 3 };

/** When VPOS and VNEG move, counted from EN. Neither moves before `earliestNs`. */
function timesNs(order: number, p: number, n: number, earliestNs: number): [number, number] {
  const first = Math.max(earliestNs, order === Order.negativeFirst ? n : p);
  if (order === Order.positiveFirst) return [first, first + n];
  if (order === Order.negativeFirst) return [first + p, first];
  return [first, order === Order.together ? first : Infinity];
}

/** `canRun` is false under UVLO or too hot, which stops both rails at once. */
export function sequencer(chip: Tps65132, file: RegisterFile, en: Flag, canRun: Flag): Switches {
  const [dlyx, config] = [file.named('DLYx'), file.named('CONFIG')];
  const [positive, negative] = [new Cell(false), new Cell(false)];
  const strobes = [positive, negative].map((rail) => chip.clock.alarm(() => rail.set(en.value)));
  const delayNs = (name: string): number => DELAYS_NS[file.field(dlyx, name)] ?? 0;

  const up = (): number[] => {
    const boostNs = positive.value || negative.value ? 0 : chip.figures.boostTime;
    return timesNs(file.field(config, 'SEQU'), delayNs('DLYP1'), delayNs('DLYN1'), boostNs);
  };
  const down = (): number[] => {
    const order = file.field(config, 'SEQD');
    if (order === Order.positiveOnly) chip.assume('TPS65132-23');
    return timesNs(order % Order.positiveOnly, delayNs('DLYP2'), delayNs('DLYN2'), 0);
  };
  // The registers load first, in this same instant.
  const begin = chip.clock.alarm(() =>
    (en.value ? up() : down()).forEach((ns, at) => strobes[at]?.after(ns)),
  );
  const restart = (): void => {
    for (const alarm of [begin, ...strobes]) alarm.cancel();
    if (canRun.value) return begin.after(0);
    positive.set(false);
    negative.set(false);
  };
  en.changed.on(restart);
  canRun.changed.on(restart);
  return { positive, negative };
}
