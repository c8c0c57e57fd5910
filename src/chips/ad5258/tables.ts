import { assumed, datasheet, silicon } from '../../blocks/figure.js';
import { nvmBehaviours, nvmFigures, nvmOptions } from '../../blocks/nvm-tables.js';
import { storeStartsOption } from '../../blocks/store-rules.js';
import { ms, us } from '../../sim/units.js';
import { FAST_MODE } from '../bus-modes.js';
import type { ChipContext, Tables } from '../definition.js';
import { toleranceIn } from './tolerance.js';

export const STEPS = 64;
export const MIDSCALE = 32;

/** VIL and VIH, as shares of VLOGIC. */
export const INPUT_LOW = 0.3;
export const INPUT_HIGH = 0.7;

const logic = (supply: number) => [INPUT_LOW * supply, INPUT_HIGH * supply] as const;
const strap = {
  kind: 'input',
  logic,
  absolute: [0, 7],
  text: 'Address strap, read at power-up',
} as const;

// prettier-ignore
export const tables = {
  part: 'AD5258',
  title: '64-position VCOM potentiometer with EEPROM',
  evidence: 'One whose basis is `silicon` was seen in captures of one real part. Its answers on the bus have been compared with those; its voltages have not.',

  bus: { addresses: '18h, 1Ah, 4Ch or 4Eh', timing: FAST_MODE, longestRiseNs: 300, mostVolts: 7 },

  temperature: [-40, 85],

  pins: {
    vlogic: { kind: 'supply', tie: 'vin', operating: [2.7, 5.5], absolute: [-0.3, 7], text: 'Supply of the bus and the EEPROM' },
    vdd: { kind: 'input', tie: 'a', operating: [2.7, 5.5], absolute: [-0.3, 7], text: 'Supply of the resistor' },
    ad0: strap,
    ad1: strap,
    top: { kind: 'input', tie: 'avdd', text: 'Top of the string of RTOP, RAB and RBOTTOM' },
    a: { kind: 'output', absolute: [-0.3, Infinity], text: 'Terminal A' },
    b: { kind: 'output', text: 'Terminal B' },
    w: { kind: 'output', text: 'The wiper, with no load' },
    ilogic: { kind: 'output', unit: 'A', text: 'What it draws from VLOGIC' },
  },

  components: {
    RAB: { unit: 'Ω', text: 'The part\'s nominal resistance: 1k, 10k, 50k or 100k' },
    RTOP: { unit: 'Ω', optional: true, text: 'From the top of the string to A' },
    RBOTTOM: { unit: 'Ω', optional: true, text: 'From B to ground' },
  },

  figures: {
    ...nvmFigures({ writeTime: ms(26), endurance: 100_000, factoryValue: MIDSCALE, largest: 0xff }),
    writeTime: { unit: 'ns', min: ms(17.3), typ: ms(26), max: ms(39), text: 'Length of a store (the min is from captures, and the max is assumed)' },
    tolerance: { unit: '%', min: -30, typ: 0, max: 30, shownBy: toleranceIn, text: 'How far RAB is from its nominal value' },
    wiperResistance: { unit: 'Ω', typ: 75, max: 350, text: 'Wiper resistance' },
    settlingTime: { unit: 'ns', typ: 500, text: 'VW settling time' },
    restoreTime: { unit: 'ns', typ: us(300), text: 'Loading RDAC from EEPROM, at power-up or on command' },
    rewriteTime: { unit: 'ns', typ: us(540), text: 'From power-up until it can store' },
    resetThreshold: { unit: 'V', typ: 2, text: 'Power-on reset' },
    logicCurrent: { unit: 'A', typ: 3e-6, max: 6e-6, text: 'VLOGIC current at rest' },
    storeCurrent: { unit: 'A', typ: 35e-3, text: 'VLOGIC current during a store' },
    spikeFilter: { unit: 'ns', typ: 50, text: 'Shortest pulse that it sees on SCL or SDA' },
  },

  options: {
    readResumes: { values: ['false', 'true'], behaviour: 'AD5258-12', text: 'Whether a read of EEPROM continues from where the last one ended' },
    storeStarts: storeStartsOption('AD5258-16'),
    busDuringRestore: { values: ['nacks', 'answers'], behaviour: 'AD5258-20', text: 'What it does when addressed during a restore' },
    protects: { values: ['eeprom', 'both'], behaviour: 'AD5258-22', text: 'Whether write protection covers RDAC too' },
    ...nvmOptions,
  },

  behaviours: {
    'AD5258-01': datasheet('Its address is 18h; 1Ah with AD1 high, 4Ch with AD0 high, and 4Eh with both. It reads the straps once, at power-up.'),
    'AD5258-02': datasheet('Fast-mode timing, up to 400 kHz.'),
    'AD5258-03': datasheet('A write begins with an instruction: a command in the top three bits, and an address in the rest. Data follows 00h (RDAC), 20h (EEPROM) and 40h (write protection), but not 80h (NOP), A0h (restore) or C0h (store). The tolerance is at 3Eh and 3Fh.'),
    'AD5258-04': assumed('It ACKs and ignores the commands 60h and E0h, address bits on any command but 20h, and data after a command that takes none. Its spike filter is 50 ns.'),
    'AD5258-05': silicon('RDAC holds all eight bits, and reads back as it was written.'),
    'AD5258-06': silicon('Only the low six bits reach the wiper, so 64 is the same as 0.'),
    'AD5258-07': silicon('The wiper moves as the clock of the last data bit falls, before the ACK.'),
    'AD5258-08': datasheet('After 00h, each further byte sets RDAC again.'),
    'AD5258-09': silicon('It remembers the instruction across a STOP, so a read needs no repeated START. After a write to RDAC, a plain read gives RDAC.'),
    'AD5258-10': silicon('Every byte of a long read of RDAC is RDAC.'),
    'AD5258-11': silicon('A long read of EEPROM steps through 32 bytes, and wraps. The setting is at 00h and the tolerance at 1Eh and 1Fh; 10h holds 0Fh, and the rest FFh.'),
    'AD5258-12': assumed('The instruction is 00h at power-up. Each read starts at the instruction\'s address. After 40h a read gives the protect bit, and after any command but 20h and 40h, RDAC.'),
    'AD5258-13': silicon('20h stores the byte after it, and C0h stores RDAC. 20h with no data stores nothing.'),
    'AD5258-14': silicon('During a store it NACKs its address, for reading and for writing. The real part took 16.74 to 17.82 ms; the min corner is 17.3 ms.'),
    'AD5258-15': datasheet('A store typically lasts 26 ms, and draws 35 mA from VLOGIC. It is rated for 100,000 stores. A new part holds 32.'),
    'AD5258-16': assumed('The STOP begins a store, and a repeated START in its place loses it. It sees no START while it stores. EEPROM keeps all eight bits of the last data byte, and RDAC does not change. Data for 21h to 3Fh is ACKed and dropped.'),
    'AD5258-17': silicon('A write to RDAC does not change EEPROM. A0h copies EEPROM to RDAC, and the part answers afterwards even with no NOP.'),
    'AD5258-18': datasheet('A restore takes 300 µs. It then draws extra current, of no stated size, until it gets a NOP.'),
    'AD5258-19': datasheet('The wiper is at 32 for the first 300 µs after power-up, and then takes the stored setting. It cannot store for the first 540 µs.'),
    'AD5258-20': assumed('It NACKs its address during a restore, including the one at power-up. A store in the first 540 µs is ACKed and lost. It resets when VLOGIC is under 2 V.'),
    'AD5258-21': datasheet('Bit 0 of the byte after 40h is write protection, which keeps EEPROM from being written.'),
    'AD5258-22': assumed('It powers up unprotected. A store under protection is ACKed and dropped, with no busy time. RDAC can still be written.'),
    'AD5258-23': datasheet('The tolerance is in percent, as sign and magnitude: 3Eh has the sign (1 for minus) and the whole part, and 3Fh the 256ths. RAB is 1k, 10k, 50k or 100k, within 30%.'),
    'AD5258-24': assumed('The tolerance is 0% (the captured part has +20.28%), and scales RAB. The rest of EEPROM is as on the captured part.'),
    'AD5258-25': datasheet('The wiper is at VB + code / 64 × (VA − VB), and settles in 500 ns. RWB is code / 64 × RAB + 75 Ω.'),
    'AD5258-26': datasheet('VLOGIC and VDD may each be 2.7 to 5.5 V; VDD feeds only the resistor. A, B and W must be between 0 V and VDD, with at most 5 mA through them.'),
    'AD5258-27': assumed('It answers and stores with no VDD.'),
    ...nvmBehaviours,
  },

  mistakes: [
    ['Writing 64 or more, as if it had 256 steps', '`value-out-of-range`'],
    ['Reading back straight after a store, and going on past the NACK', '`write-while-busy`, and `ignored-nack` if bytes follow the NACK.'],
    ['Sweeping with 20h, which stores every step', '`store-burst`'],
    ['Writing 20h, and expecting the wiper to move', 'No finding: a store for the next power-up looks the same. An `expect` on `vcom`, or a golden trace, shows it.'],
    ['Taking the four addresses to be consecutive, or AD0 to be the low bit', 'No finding: a NACK at another address looks like a probe for an optional chip. Where a transfer fails for it, the message gives the real address.'],
    ['Losing the sign of the tolerance, or reading it as two\'s complement', 'No finding: the bus does not show what the firmware makes of a byte. `sweep corners` runs it at −30% and +30%.'],
    ['Leaving out the NOP after a restore', 'No finding: it costs only current. The signal `awaitsNop` shows it.'],
  ],
} as const satisfies Tables;

export type Ad5258 = ChipContext<typeof tables>;
