/** Section 8.6, Register Maps. */
import {
  type Access,
  type FieldSpec,
  type Register,
  resolveRegisters,
} from '../../blocks/registers/register.js';
import type { Tps65185 } from './tables.js';

export const Enable = {
  ACTIVE: 0x80,
  STANDBY: 0x40,
  V3P3_EN: 0x20,
  VCOM_EN: 0x10,
  VDDH_EN: 0x08,
  VPOS_EN: 0x04,
  VEE_EN: 0x02,
  VNEG_EN: 0x01,
} as const;
/** The bits of ENABLE that the sequencer controls. */
export const PANEL_RAILS = 0x0f;
export const SEQUENCED = PANEL_RAILS | Enable.VCOM_EN;

export const Vcom2 = { ACQ: 0x80, PROG: 0x40, HiZ: 0x20, AVG: 0x18, VCOM8: 0x01 } as const;
export const Tmst1 = { READ_THERM: 0x80, CONV_END: 0x20, DT: 0x03 } as const;
// prettier-ignore
export const Int1 = { DTX: 0x80, TSD: 0x40, HOT: 0x20, TMST_HOT: 0x10, TMST_COLD: 0x08, UVLO: 0x04, ACQC: 0x02, PRGC: 0x01 } as const;
// prettier-ignore
export const Int2 = { VB_UV: 0x80, VDDH_UV: 0x40, VN_UV: 0x20, VPOS_UV: 0x10, VEE_UV: 0x08, VCOMF: 0x04, VNEG_UV: 0x02, EOC: 0x01 } as const;

// prettier-ignore
const IntEn2 = { VBUVEN: 0x80, VDDHUVEN: 0x40, VNUV_EN: 0x20, VPOSUVEN: 0x10, VEEUVEN: 0x08, VCOMFEN: 0x04, VNEGUVEN: 0x02, EOCEN: 0x01 } as const;
const PowerGood = { VB: 0x80, VDDH: 0x40, VN: 0x20, VPOS: 0x10, VEE: 0x08, VNEG: 0x02 } as const;
const Strobes = { VDDH: 0xc0, VPOS: 0x30, VEE: 0x0c, VNEG: 0x03 } as const;
const UpDelays = { UDLY4: 0xc0, UDLY3: 0x30, UDLY2: 0x0c, UDLY1: 0x03 } as const;
const DownDelays = { DDLY4: 0xc0, DDLY3: 0x30, DDLY2: 0x0c, DDLY1: 0x02, DFCTR: 0x01 } as const;

const named = (
  masks: Record<string, number>,
  suffix = '',
  access?: Access,
): Record<string, FieldSpec> =>
  Object.fromEntries(
    Object.entries(masks).map(([name, mask]) => [name + suffix, { mask, access }]),
  );

const commands = (masks: Record<string, number>): Record<string, FieldSpec> =>
  named(masks, '', 'self-clearing');

/** The chip clears a command's bit when it has carried the command out. */
const UNTIL_DONE = { clearsAfterNs: Infinity };

export function registersOf({ options }: Tps65185): Register[] {
  const { ACTIVE, STANDBY } = Enable;
  const { ACQ, PROG, HiZ, AVG } = Vcom2;
  const { READ_THERM, CONV_END, DT } = Tmst1;
  const fixed = options.allEnablesWritable === 'true' ? 'read-write' : 'read';
  const { DTX, ACQC, PRGC } = Int1;
  const enables = { ...named(Int1, '_EN'), ...named({ DTX, ACQC, PRGC }, '_EN', fixed) };
  // prettier-ignore
  return resolveRegisters([
    { at: 0x00, name: 'TMST_VALUE', access: 'read', shows: 'result', text: 'The last temperature that it measured, in signed °C' },
    { at: 0x01, name: 'ENABLE', ...UNTIL_DONE, fields: { ...named(Enable), ...commands({ ACTIVE, STANDBY }) }, text: 'ACTIVE, STANDBY, and a switch for each rail' },
    { at: 0x02, name: 'VADJ', reset: 0x23, mask: 0xf7, fields: { VSET: { mask: 0x07 } }, text: 'Sets VPOS and VNEG' },
    { at: 0x03, name: 'VCOM1', stored: true, storedAt: 1, shows: 'result', text: 'Bits 7 to 0 of the VCOM code' },
    { at: 0x04, name: 'VCOM2', reset: parseInt(options.vcom2Reset, 16), stored: Vcom2.VCOM8, storedAt: 0, ...UNTIL_DONE, fields: { ...commands({ ACQ, PROG }), HiZ: { mask: HiZ }, AVG: { mask: AVG } }, text: 'ACQ, PROG, HiZ, AVG, and bit 8 of the VCOM code' },
    { at: 0x05, name: 'INT_EN1', reset: 0x7f, fields: enables, text: 'The flags of INT1 that pull INT low' },
    { at: 0x06, name: 'INT_EN2', fields: named(IntEn2), reset: 0xff, text: 'The flags of INT2 that pull INT low' },
    { at: 0x07, name: 'INT1', fields: named(Int1), access: 'read-to-clear', text: 'DTX, TSD, HOT, TMST_HOT, TMST_COLD, UVLO, ACQC, PRGC' },
    { at: 0x08, name: 'INT2', fields: named(Int2), access: 'read-to-clear', text: 'VB_UV, VDDH_UV, VN_UV, VPOS_UV, VEE_UV, VCOMF, VNEG_UV, EOC' },
    { at: 0x09, name: 'UPSEQ0', fields: named(Strobes, '_UP'), reset: 0xe4, text: 'The strobes that start VDDH, VPOS, VEE and VNEG' },
    { at: 0x0a, name: 'UPSEQ1', fields: named(UpDelays), reset: 0x55, text: 'UDLY4 to UDLY1' },
    { at: 0x0b, name: 'DWNSEQ0', fields: named(Strobes, '_DWN'), reset: 0x1e, text: 'The strobes that stop VDDH, VPOS, VEE and VNEG' },
    { at: 0x0c, name: 'DWNSEQ1', fields: named(DownDelays), reset: 0xe0, text: 'DDLY4 to DDLY1, and DFCTR' },
    { at: 0x0d, name: 'TMST1', reset: 0x20, ...UNTIL_DONE, clearedByCommand: CONV_END, fields: { ...commands({ READ_THERM }), CONV_END: { mask: CONV_END, access: 'read' }, DT: { mask: DT } }, text: 'READ_THERM, CONV_END and DT' },
    { at: 0x0e, name: 'TMST2', reset: 0x78, fields: { TMST_COLD: { mask: 0xf0 }, TMST_HOT: { mask: 0x0f } }, text: 'The cold and hot limits' },
    { at: 0x0f, name: 'PG', fields: named(PowerGood, '_PG'), access: 'read', shows: 'status', text: 'Power good of VB, VDDH, VN, VPOS, VEE and VNEG' },
    { at: 0x10, name: 'REVID', reset: parseInt(options.revision, 16), access: 'read', text: 'Revision' },
  ]);
}

/** The bits that firmware sets up, and SLEEP resets. */
// prettier-ignore
export const SETTINGS = {
  VADJ: 0x07, VCOM1: 0xff, VCOM2: Vcom2.VCOM8, INT_EN1: 0xff, INT_EN2: 0xff,
  UPSEQ0: 0xff, UPSEQ1: 0xff, DWNSEQ0: 0xff, DWNSEQ1: 0xff, TMST1: Tmst1.DT, TMST2: 0xff,
};
