import { assumed, datasheet } from '../../blocks/figure.js';
import { nvmBehaviours, nvmFigures, nvmOptions } from '../../blocks/nvm-tables.js';
import { storeStartsOption } from '../../blocks/store-rules.js';
import { ms, us } from '../../sim/units.js';
import { FAST_MODE } from '../bus-modes.js';
import type { ChipContext, Tables } from '../definition.js';

export const FULL_SCALE = 127;

const logicPin = (text: string) => ({ kind: 'input', absolute: [-0.3, 7.5], text }) as const;
/** Control Inputs: VIL and VIH of A2 to A8 and EN. */
export const CONTROL_LEVELS = [0.8, 1.6] as const;
/** I²C Interface: VIL of the straps, and VIH of the straps and the bus, as shares of IN. */
export const STRAP_LOW = 0.2;
export const INPUT_HIGH = 0.7;

const controlPin = (text: string) => ({ ...logicPin(text), logic: CONTROL_LEVELS });
const strap = {
  ...logicPin('Address strap'),
  logic: (supply: number) => [STRAP_LOW * supply, INPUT_HIGH * supply] as const,
};
const shifterIn = controlPin('Level-shifter input');
const shifterOut = (rail: string) =>
  ({ kind: 'output', text: `Level-shifter output, GOFF or ${rail}` }) as const;

// prettier-ignore
export const tables = {
  part: 'MAX17094',
  title: 'Boost, LDO, scan drivers, op amp and VCOM calibrator',

  bus: {
    addresses: '28h to 2Bh',
    timing: { ...FAST_MODE, 'tHD;DAT': 50 },
    longestRiseNs: 300,
    mostFarads: 400e-12,
    mostVolts: 7.5,
    sinkAmps: 3e-3,
  },

  temperature: [-40, 85],

  pins: {
    in: { kind: 'supply', tie: 'vin', operating: [1.8, 5.5], absolute: [-0.3, 7.5], text: 'Supply' },
    lin: { kind: 'input', tie: 'in', operating: [1.8, 5.5], absolute: [-0.3, 7.5], text: 'LDO input' },
    en: controlPin('High runs the boost and the op amp'),
    addr0: strap,
    addr1: strap,
    sense: { kind: 'input', absolute: [-0.3, Infinity], text: 'Input-voltage detector' },
    avdd: { kind: 'rail', operating: [6, 14], absolute: [-0.3, 16], text: 'Boost output, and supply of the op amp and the DAC' },
    vgon: { kind: 'rail', text: 'Output of the positive charge pump on LX' },
    vgoff: { kind: 'rail', text: 'Output of the negative charge pump on LX' },
    gon1: { kind: 'input', tie: 'vgon', operating: [12, 30], absolute: [-0.3, 35], text: 'Gate-on supply of Y2 to Y6 and YDCHG' },
    gon2: { kind: 'input', tie: 'vgon', operating: [12, 30], absolute: [-0.3, 35], text: 'Gate-on supply of Y7 and Y8, and of IVR' },
    goff: { kind: 'input', tie: 'vgoff', operating: [-10, -4], absolute: [-14, 0.3], text: 'Gate-off supply' },
    lout: { kind: 'rail', absolute: [-0.3, 7.5], text: 'LDO output' },
    vl: { kind: 'output', absolute: [-0.3, 7.5], text: 'Internal regulator' },
    vcom: { kind: 'output', absolute: [-0.3, Infinity], text: 'Op amp output' },
    a2: shifterIn, a3: shifterIn, a4: shifterIn, a5: shifterIn, a6: shifterIn, a7: shifterIn, a8: shifterIn,
    y2: shifterOut('GON1'), y3: shifterOut('GON1'), y4: shifterOut('GON1'), y5: shifterOut('GON1'),
    y6: shifterOut('GON1'), y7: shifterOut('GON2'), y8: shifterOut('GON2'),
    ydchg: { kind: 'output', text: 'Panel discharge output, GOFF or GON1' },
  },

  components: {
    R1: { unit: 'Ω', text: 'Boost feedback, AVDD to FB' },
    R2: { unit: 'Ω', text: 'Boost feedback, FB to ground' },
    R3: { unit: 'Ω', text: 'VCOM divider, AVDD to POS' },
    R4: { unit: 'Ω', text: 'VCOM divider, POS to ground' },
    RSET: { unit: 'Ω', text: 'Sets the full-scale sink current' },
    R7: { unit: 'Ω', text: 'LDO feedback, LOUT to FBL' },
    R8: { unit: 'Ω', text: 'LDO feedback, FBL to ground' },
    L: { unit: 'H', optional: true, text: 'Boost inductor; without it, ripple is not counted' },
    RFREQ: { unit: 'Ω', optional: true, text: 'Sets the switching frequency' },
    CSS: { unit: 'F', optional: true, text: 'Sets the soft-start time' },
    VGON: { unit: 'V', optional: true, text: 'What the positive pump gives at the nominal AVDD' },
    VGOFF: { unit: 'V', optional: true, negative: true, text: 'What the negative pump gives at the nominal AVDD' },
  },

  figures: {
    ...nvmFigures({ writeTime: ms(150), endurance: 30, factoryValue: 64, largest: FULL_SCALE }),
    gonThreshold: { unit: 'V', min: 7, typ: 8.5, max: 10.5, text: 'GON1 and GON2 that a store needs, rising' },
    gonHysteresis: { unit: 'V', typ: 0.23, text: 'Hysteresis of that' },
    uvlo: { unit: 'V', typ: 1.3, max: 1.75, text: 'IN undervoltage lockout, rising' },
    uvloHysteresis: { unit: 'V', typ: 0.2, text: 'Hysteresis of that' },
    fbVoltage: { unit: 'V', min: 1.216, typ: 1.235, max: 1.254, text: 'FB regulation voltage' },
    frequency: { unit: 'Hz', min: 570e3, typ: 600e3, max: 690e3, text: 'Switching frequency with FREQ open' },
    switchLimit: { unit: 'A', min: 2, typ: 2.5, max: 3, text: 'LX current limit' },
    softStartTime: { unit: 'ns', typ: ms(10), text: 'Boost soft-start with SS open' },
    softStartCurrent: { unit: 'A', min: 3.5e-6, typ: 5e-6, max: 6.5e-6, text: 'SS output current' },
    overvoltage: { unit: 'V', min: 14.1, typ: 15, max: 15.9, text: 'AVDD at which switching stops' },
    overvoltageHysteresis: { unit: 'V', typ: 0.4, text: 'Hysteresis of that' },
    thermalShutdown: { unit: '°C', typ: 160, text: 'Temperature that sets the fault latch' },
    thermalHysteresis: { unit: '°C', typ: 15, text: 'Cooling that the latch needs' },
    fblVoltage: { unit: 'V', min: 0.605, typ: 0.618, max: 0.631, text: 'FBL regulation voltage' },
    ldoSoftStartTime: { unit: 'ns', typ: ms(3), text: 'LDO soft-start' },
    ldoLimit: { unit: 'A', typ: 0.25, text: 'LDO output current' },
    ldoResistance: { unit: 'Ω', typ: 1.2, text: 'LDO pass element, in dropout' },
    vlVoltage: { unit: 'V', min: 3.8, typ: 4, max: 4.2, text: 'VL output voltage' },
    shifterDelay: { unit: 'ns', typ: 80, max: 125, text: 'Level-shifter propagation delay' },
    senseThreshold: { unit: 'V', min: 1.2, typ: 1.235, max: 1.27, text: 'SENSE threshold, falling' },
    senseHysteresis: { unit: 'V', typ: 0.01, text: 'Hysteresis of that' },
    settlingTime: { unit: 'ns', typ: us(20), text: 'POS settling time' },
    slewRate: { unit: 'V/µs', typ: 45, text: 'Op amp slew rate' },
    spikeFilter: { unit: 'ns', typ: 50, text: 'Shortest pulse that it sees on SCL or SDA' },
  },

  options: {
    storeStarts: storeStartsOption('MAX17094-12'),
    storeNeeds: { values: ['change', 'earlier-write'], behaviour: 'MAX17094-14', text: 'What must have changed WR before a store' },
    ...nvmOptions,
  },

  behaviours: {
    'MAX17094-01': datasheet('With both straps low its address is 28h. The straps let four share a bus.'),
    'MAX17094-02': assumed('ADDR1 adds 2 to the address and ADDR0 adds 1. It answers whenever IN is above UVLO, whatever EN is.'),
    'MAX17094-03': datasheet('Fast-mode timing, up to 400 kHz, with 50 ns of data hold and a 50 ns spike filter.'),
    'MAX17094-04': datasheet('A write is a register and one data byte; a read sets the register, then restarts. 00h is the data register and 02h the ACR.'),
    'MAX17094-05': datasheet('The ACR powers up as 00h, where register 00h reads IVR and every write to it is a store. At 80h it reads and writes WR alone.'),
    'MAX17094-06': datasheet('WR takes the low seven bits of the data byte at its ACK, and starts from IVR.'),
    'MAX17094-07': assumed('Bit 7 of the data register reads 0, and the ACR keeps only bit 7. The pointer starts at 00h and stays where it was put. Other registers and surplus bytes are NACKed.'),
    'MAX17094-08': assumed('A new part holds 64 in IVR.'),
    'MAX17094-09': datasheet('The sink current is (127 − code) / 127 × AVDD / (20 RSET), at most 120 µA, so VCOM rises with the code. It settles in 20 µs.'),
    'MAX17094-10': datasheet('A store lasts 150 ms with FREQ open, and the chip ignores the bus throughout.'),
    'MAX17094-11': assumed('An oscillator under 600 kHz lengthens the store in proportion; a faster one leaves it at 150 ms.'),
    'MAX17094-12': assumed('The STOP begins the store; a repeated START in its place loses it.'),
    'MAX17094-13': assumed('With GON1 or GON2 under 8.5 V, the data byte of a store is NACKed and WR stays as it was.'),
    'MAX17094-14': assumed('A store is NACKed unless WR has changed since power-up or the last store. The storing write itself may be that change.'),
    'MAX17094-15': datasheet('IVR is rated for 30 stores.'),
    'MAX17094-16': datasheet('Under UVLO (1.3 V rising, 1.1 V falling) the boost and the LDO stop and VCOM is undriven.'),
    'MAX17094-17': datasheet('AVDD is 1.235 V × (1 + R1/R2), within 6 to 14 V. RFREQ sets 15 kHz a kΩ; open, it is 600 kHz. The switch limits at 2.5 A.'),
    'MAX17094-18': datasheet('The boost soft-starts in 10 ms, or in CSS × 1.235 V / 5 µA with more than 200 pF. Stores must wait for GON to follow.'),
    'MAX17094-19': datasheet('EN low stops the boost and the op amp, but not the LDO or the level shifters.'),
    'MAX17094-20': datasheet('Switching pauses while AVDD is over 15 V, and resumes under 14.6 V.'),
    'MAX17094-21': datasheet('At 160 °C the boost, the LDO and the op amp latch off. It takes 15 °C of cooling and a cycle of IN to clear.'),
    'MAX17094-22': datasheet('LOUT is 0.618 V × (1 + R7/R8), after a 3 ms soft-start, up to 250 mA, behind 1.2 Ω in dropout. VL is 4 V, or AVDD if that is less.'),
    'MAX17094-23': datasheet('Each Y output follows its A input 80 ns later, between GOFF and GON1 (Y2 to Y6) or GON2 (Y7, Y8), at up to 50 kHz.'),
    'MAX17094-24': datasheet('YDCHG is at GOFF until SENSE drops under 1.235 V, and then at GON1.'),
    'MAX17094-25': datasheet('The op amp copies the divider to VCOM at up to 45 V/µs, within its rails.'),
    ...nvmBehaviours,
  },
} as const satisfies Tables;

export type Max17094 = ChipContext<typeof tables>;
