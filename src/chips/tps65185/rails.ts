/** The converters, LDOs and charge pumps, with sections 8.3.2 to 8.3.6 and 8.3.9. */
import { comparator, delayed, latch } from '../../blocks/comparator.js';
import type { Rail } from '../../blocks/pin.js';
import type { RegisterFile } from '../../blocks/registers/register-file.js';
import { feedbackVolts, gated, openDrain } from '../../blocks/regulator.js';
import { switchedRail } from '../../blocks/switched-rail.js';
import { all, Cell, computed, type Flag, not, track } from '../../sim/cell.js';
import { Enable, Int2 } from './registers.js';
import type { Sequencer } from './sequencer.js';
import type { Tps65185 } from './tables.js';

const VSET_VOLTS: Readonly<Record<number, number>> = { 3: 15, 4: 14.75, 5: 14.5, 6: 14.25 };
/** The typical application's dividers. */
const [TOP_OHMS, VDDH_BOTTOM_OHMS, VEE_BOTTOM_OHMS] = [1e6, 47.5e3, 52.3e3];
/** What the TPS651851 gives: from each pump, and from each LDO under and over a VIN of 3.6 V. */
const STRONGER = { pumpAmps: 0.015, ldoAmps: [0.15, 0.2], fromVolts: 3.6 } as const;

interface Supply {
  /** Its bit in PG, and that of its undervoltage flag in INT2. */
  readonly bit: number;
  readonly good: Flag;
  /** It is switched on, and has failed to come up or has fallen. */
  readonly low: Flag;
}

export type Rails = Readonly<Record<'vn' | 'vb' | 'vneg' | 'vee' | 'vpos' | 'vddh', Supply>>;

/** What VADJ asks of VPOS. A code that is not valid leaves that as it was. */
function sourceVolts(chip: Tps65185, file: RegisterFile): Cell<number> {
  const vadj = file.named('VADJ');
  const volts = new Cell(0);
  track([file.cellOf(vadj)], () => {
    const nominal = VSET_VOLTS[file.field(vadj, 'VSET')];
    if (nominal !== undefined) volts.set(nominal * chip.figures.ldoGain);
  });
  file.wrote.on(({ register }) => {
    const vset = file.field(vadj, 'VSET');
    if (register !== vadj || vset in VSET_VOLTS) return;
    chip.assume('TPS65185-20');
    const text = `was sent VSET ${vset}, which sets no voltage, so VPOS and VNEG stay as they were. Write 3 to 6 to VADJ.`;
    chip.report({ rule: 'value-out-of-range', text });
  });
  return volts;
}

function currentLimits({ options, figures, pins }: Tps65185) {
  const stronger = options.revision === '66h';
  const highVin = comparator(pins.vin, STRONGER.fromVolts);
  return {
    ldo: computed([highVin], () =>
      stronger ? STRONGER.ldoAmps[highVin.value ? 1 : 0] : figures.ldoLimit,
    ),
    vddh: new Cell(stronger ? STRONGER.pumpAmps : figures.vddhLimit),
    vee: new Cell(stronger ? STRONGER.pumpAmps : figures.veeLimit),
  };
}

export function rails(chip: Tps65185, file: RegisterFile, sequencer: Sequencer): Rails {
  const { clock, pins, figures, components } = chip;
  const limits = currentLimits(chip);
  const discharging = computed([sequencer.vn], () =>
    sequencer.vn.value ? figures.dischargeResistance : Infinity,
  );

  /** It starts once it is `asked` for and its `gate` is open. Its time-out runs from the first. */
  const supply = (
    pin: Rail,
    bit: number,
    [asked, gate = asked]: readonly [Flag, Flag?],
    [volts, rampNs, limitAmps]: readonly [Cell<number>, number, Cell<number>],
    dischargeOhms = discharging,
  ): Supply => {
    const on = latch(gate, not(asked));
    const good = switchedRail(pin, { on, volts, rampNs: () => rampNs, limitAmps, dischargeOhms });
    const timedOut = delayed(clock, all(asked, not(good)), figures.goodTimeout);
    const wasGood = latch(good, not(asked));
    const low = computed(
      [asked, good, wasGood, timedOut],
      () => asked.value && !good.value && (wasGood.value || timedOut.value),
    );
    pin.nominal = () => volts.value;
    return { bit, good, low };
  };

  const converter = (sign: 1 | -1) =>
    [
      new Cell(sign * figures.converterVoltage),
      figures.converterTime,
      new Cell(figures.converterLimit),
    ] as const;
  const floating = new Cell(Infinity);
  const vn = supply(pins.vn, Int2.VN_UV, [sequencer.vn], converter(-1), floating);
  const vbAsked = latch(vn.good, not(sequencer.vb));
  const vb = supply(pins.vb, Int2.VB_UV, [vbAsked], converter(1), floating);
  const vbStarted = latch(vb.good, not(sequencer.vb));
  const asked = (mask: number): Flag =>
    computed(
      [sequencer.rails, vbStarted],
      () => vbStarted.value && (sequencer.rails.value & mask) !== 0,
    );

  const positive = sourceVolts(chip, file);
  const negative = computed([positive], () => -positive.value);
  const { VDDH_TOP = TOP_OHMS, VDDH_BOTTOM = VDDH_BOTTOM_OHMS } = components;
  const { VEE_TOP = TOP_OHMS, VEE_BOTTOM = VEE_BOTTOM_OHMS } = components;
  const gateOn = new Cell(feedbackVolts(figures.vddhFeedback, VDDH_TOP, VDDH_BOTTOM));
  const gateOff = new Cell(-feedbackVolts(figures.veeFeedback, VEE_TOP, VEE_BOTTOM));
  const { ldoRampTime, pumpRampTime } = figures;
  const vneg = supply(
    pins.vneg,
    Int2.VNEG_UV,
    [asked(Enable.VNEG_EN)],
    [negative, ldoRampTime, limits.ldo],
  );
  const vee = supply(
    pins.vee,
    Int2.VEE_UV,
    [asked(Enable.VEE_EN)],
    [gateOff, pumpRampTime, limits.vee],
  );
  const vpos = supply(
    pins.vpos,
    Int2.VPOS_UV,
    [asked(Enable.VPOS_EN), vneg.good],
    [positive, ldoRampTime, limits.ldo],
  );
  const vddh = supply(
    pins.vddh,
    Int2.VDDH_UV,
    [asked(Enable.VDDH_EN)],
    [gateOn, pumpRampTime, limits.vddh],
  );

  const allGood = all(vneg.good, vee.good, vpos.good, vddh.good);
  pins.pwr_good.drive(openDrain(chip.high, not(delayed(clock, allGood, figures.goodDelay))));
  const enable = file.cellOf(file.named('ENABLE'));
  pins.v3p3.drive(
    gated(
      pins.vin3p3,
      computed([enable], () => (enable.value & Enable.V3P3_EN) !== 0),
    ),
  );
  return { vn, vb, vneg, vee, vpos, vddh };
}
