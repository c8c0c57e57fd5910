/** Section 8.3.11, Panel Temperature Monitoring. */
import type { RegisterFile } from '../../blocks/registers/register-file.js';
import { type Flag, when } from '../../sim/cell.js';
import type { Interrupts } from './interrupts.js';
import { Int1, Int2, Tmst1 } from './registers.js';
import type { Tps65185 } from './tables.js';

const [MIN_DEGREES, MAX_DEGREES] = [-10, 85];
/** In °C: what a code of 0 means in TMST_COLD, TMST_HOT and DT. */
const [COLD_FROM, HOT_FROM, DT_FROM] = [-7, 42, 2];

export function thermistor(
  chip: Tps65185,
  file: RegisterFile,
  interrupts: Interrupts,
  { awake, wakeup }: Readonly<Record<'awake' | 'wakeup', Flag>>,
): void {
  const [value, tmst1, tmst2] = [
    file.named('TMST_VALUE'),
    file.named('TMST1'),
    file.named('TMST2'),
  ];
  const progress = Tmst1.READ_THERM | Tmst1.CONV_END;
  let baseline: number | undefined;
  let measured = false;

  const conversion = chip.clock.alarm(() => {
    const degrees = Math.min(
      MAX_DEGREES,
      Math.max(MIN_DEGREES, Math.round(chip.temperature.value)),
    );
    measured = true;
    file.set(value, degrees & 0xff);
    file.setBits(tmst1, progress, Tmst1.CONV_END);
    interrupts.raise('INT2', Int2.EOC);
    if (degrees <= COLD_FROM + file.field(tmst2, 'TMST_COLD'))
      interrupts.raise('INT1', Int1.TMST_COLD);
    if (degrees >= HOT_FROM + file.field(tmst2, 'TMST_HOT'))
      interrupts.raise('INT1', Int1.TMST_HOT);
    baseline ??= degrees;
    if (Math.abs(degrees - baseline) < DT_FROM + file.field(tmst1, 'DT')) return;
    baseline = degrees;
    interrupts.raise('INT1', Int1.DTX);
  });

  file.wrote.on(({ register }) => {
    if (register !== tmst1) return;
    if (!conversion.pending && file.field(tmst1, 'READ_THERM'))
      conversion.after(chip.figures.conversionTime);
    if (conversion.pending) file.setBits(tmst1, progress, Tmst1.READ_THERM);
  });
  file.wasRead.on(({ register, pointerWasSet }) => {
    if (register !== value || measured) return;
    chip.assume('TPS65185-35');
    const text =
      'had TMST_VALUE read, but has measured no temperature since it woke, so that gave 0 °C. ' +
      'Set READ_THERM in TMST1, and wait for CONV_END.';
    if (pointerWasSet) chip.report({ rule: 'invalid-measurement', text });
  });
  when(wakeup, true, () => (baseline = undefined));
  when(awake, false, () => {
    conversion.cancel();
    measured = false;
  });
}
