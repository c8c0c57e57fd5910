import { assumed, datasheet } from '../../blocks/figure.js';
import { nvmBehaviours, nvmFigures, nvmOptions } from '../../blocks/nvm-tables.js';
import { ms, us } from '../../sim/units.js';
import type { ChipContext, Tables } from '../definition.js';

export const FULL_SCALE = 255;

const logicPin = (text: string) => ({ kind: 'input', absolute: [-0.3, 6], text }) as const;
/** Logic Input Characteristics: VIL and VIH of EN, VFLK, FREQ and the bus. */
export const LOGIC_LEVELS = [0.65, 1.75] as const;
const controlPin = (text: string) => ({ ...logicPin(text), logic: LOGIC_LEVELS });

// prettier-ignore
export const tables = {
  part: 'ISL78419',
  title: 'Boost, LDO, gate pulse modulator, reset and VCOM potentiometer',

  bus: {
    addresses: '28h',
    timing: {
      fSCL: 2500, tLOW: 480, tHIGH: 400, 'tSU;STA': 480, 'tHD;STA': 400, 'tSU;DAT': 40,
      'tSU;STO': 400, 'tHD;STO': 400, tBUF: 480,
    },
    longestRiseNs: 1000,
    dataValidNs: 480,
    mostFarads: 400e-12,
    mostVolts: 6,
    sinkAmps: 3e-3, // Its datasheet gives none; this is what I²C asks.
    lastByteMayBeAcked: true,
  },

  temperature: [-40, 105],

  pins: {
    vin: { kind: 'supply', tie: 'vin', operating: [2.5, 5.5], absolute: [-0.3, 6], text: 'Supply' },
    l_in: { ...logicPin('LDO input'), tie: 'vin' },
    en: controlPin('High runs everything beyond the LDO'),
    freq: controlPin('High switches at 1.2 MHz, low at 600 kHz'),
    vdiv: logicPin('Supply monitor input'),
    vflk: controlPin('Gate pulse modulator control'),
    avdd: { kind: 'rail', absolute: [-0.3, 18], text: 'Boost output, and supply of the potentiometer and the amplifier' },
    vgon: { kind: 'rail', text: 'Output of the positive charge pump on LX' },
    vgoff: { kind: 'rail', text: 'Output of the negative charge pump on LX' },
    vgh: { kind: 'input', tie: 'vgon', operating: [7, 33], absolute: [-0.3, 36], text: 'High input of the modulator, and supply of IVR' },
    gpm_lo: { kind: 'input', tie: 'avdd', absolute: [-0.3, 36], text: 'Low input of the modulator' },
    l_out: { kind: 'rail', absolute: [-0.3, 6], text: 'LDO output' },
    vout: { kind: 'output', absolute: [-0.3, 18], text: 'VCOM amplifier output' },
    vghm: { kind: 'output', absolute: [-0.3, 36], text: 'Gate pulse modulator output' },
    reset: { kind: 'output', openDrain: true, absolute: [-0.3, 6], text: 'Supply monitor output, open drain' },
  },

  components: {
    R1: { unit: 'Ω', text: 'Boost feedback, AVDD to FB' },
    R2: { unit: 'Ω', text: 'Boost feedback, FB to ground' },
    L: { unit: 'H', optional: true, text: 'Boost inductor; without it, ripple is not counted' },
    CSS: { unit: 'F', text: 'Sets the soft-start time' },
    RTOP: { unit: 'Ω', text: 'LDO feedback, L_OUT to ADJ' },
    RBOTTOM: { unit: 'Ω', text: 'LDO feedback, ADJ to ground' },
    RU: { unit: 'Ω', text: 'VCOM divider, AVDD to POS' },
    RL: { unit: 'Ω', text: 'VCOM divider, POS to ground' },
    RSET: { unit: 'Ω', text: 'Sets the full-scale sink current' },
    CD2: { unit: 'F', text: 'Sets the RESET delay' },
    CDPM: { unit: 'F', text: 'On VDPM: sets when the modulator starts' },
    CE: { unit: 'F', optional: true, text: 'Sets the delay before VGHM falls; leave it out if CE is pulled up' },
    RE: { unit: 'Ω', text: 'Sets the current with which VGHM falls' },
    CLOAD: { unit: 'F', text: 'The load on VGHM' },
    VGON: { unit: 'V', optional: true, text: 'What the positive pump gives at the nominal AVDD' },
    VGOFF: { unit: 'V', optional: true, negative: true, text: 'What the negative pump gives at the nominal AVDD' },
  },

  figures: {
    ...nvmFigures({ writeTime: ms(25), endurance: 1000, factoryValue: 128, largest: FULL_SCALE }),
    vghThreshold: { unit: 'V', typ: 12, text: 'VGH that a store needs' },
    avddThreshold: { unit: 'V', typ: 7.8, text: 'AVDD that a store needs: 8 V, less a margin (assumed)' },
    uvloRising: { unit: 'V', min: 2.25, typ: 2.33, max: 2.41, text: 'Undervoltage lockout, rising' },
    uvloFalling: { unit: 'V', min: 2.125, typ: 2.2, max: 2.27, text: 'Undervoltage lockout, falling' },
    startupTime: { unit: 'ns', typ: us(120), text: 'Time to read its settings' },
    fbVoltage: { unit: 'V', min: 0.792, typ: 0.8, max: 0.808, text: 'Boost feedback voltage' },
    frequencyLow: { unit: 'Hz', min: 550e3, typ: 600e3, max: 650e3, text: 'Switching frequency with FREQ low' },
    frequencyHigh: { unit: 'Hz', min: 1100e3, typ: 1200e3, max: 1300e3, text: 'Switching frequency with FREQ high' },
    switchLimit: { unit: 'A', min: 1.125, typ: 1.5, max: 1.875, text: 'Switch current limit' },
    softStartCurrent: { unit: 'A', min: 3e-6, typ: 5.5e-6, max: 8e-6, text: 'Boost soft-start current' },
    overvoltage: { unit: 'V', min: 15, typ: 15.5, max: 16, text: 'AVDD at which switching stops' },
    thermalShutdown: { unit: '°C', typ: 153, text: 'Temperature that shuts every channel down' },
    adjVoltage: { unit: 'V', min: 0.792, typ: 0.8, max: 0.808, text: 'LDO reference voltage' },
    ldoSoftStartTime: { unit: 'ns', typ: us(450), text: 'VLOGIC soft-start' },
    ldoLimit: { unit: 'A', min: 0.33, typ: 0.425, text: 'LDO current limit' },
    ldoDropout: { unit: 'V', typ: 0.225, max: 0.3, text: 'LDO dropout at 350 mA' },
    vdivRising: { unit: 'V', min: 1.265, typ: 1.28, max: 1.295, text: 'VDIV threshold, rising' },
    vdivFalling: { unit: 'V', min: 1.21, typ: 1.222, max: 1.234, text: 'VDIV threshold, falling' },
    cd2Threshold: { unit: 'V', min: 1.2, typ: 1.217, max: 1.234, text: 'CD2 voltage that releases RESET' },
    cd2Current: { unit: 'A', typ: 10e-6, text: 'CD2 charge current' },
    vdpmThreshold: { unit: 'V', min: 1.13, typ: 1.215, max: 1.3, text: 'VDPM voltage that enables the modulator' },
    vdpmCurrent: { unit: 'A', typ: 10e-6, text: 'VDPM charge current' },
    ceThreshold: { unit: 'V', typ: 1.215, text: 'CE voltage at which VGHM starts to fall' },
    ceCurrent: { unit: 'A', typ: 100e-6, text: 'CE charge current' },
    slewRate: { unit: 'V/µs', typ: 25, text: 'VCOM amplifier slew rate' },
    spikeFilter: { unit: 'ns', typ: 50, text: 'Shortest pulse that it sees on SCL or SDA' },
  },

  options: {
    lowVghStore: { values: ['lost', 'works'], behaviour: 'ISL78419-08', text: 'What a store does with VGH, AVDD or EN low' },
    resetOnError: { values: ['true', 'false'], behaviour: 'ISL78419-09', text: 'Whether a broken byte sets WR to 128' },
    pointerAdvances: { values: ['false', 'true'], behaviour: 'ISL78419-11', text: 'Whether the pointer moves on after a data byte' },
    busNeedsEnable: { values: ['true', 'false'], behaviour: 'ISL78419-15', text: 'Whether EN low takes it off the bus' },
    faultsLatch: { values: ['false', 'true'], behaviour: 'ISL78419-18', text: 'Whether overvoltage and overheating need a power cycle' },
    ...nvmOptions,
  },

  behaviours: {
    'ISL78419-01': datasheet('Its address is always 28h, which a MAX17094 with both straps low has too.'),
    'ISL78419-02': datasheet('Up to 400 kHz, with limits well under fast mode\'s and a 50 ns spike filter. Its data is valid within 480 ns.'),
    'ISL78419-03': datasheet('The ACR (02h) powers up as 00h, where register 00h reads IVR and every write to it is a store. At 80h it reads and writes WR alone. 01h is reserved.'),
    'ISL78419-04': datasheet('WR and the ACR change when the eighth clock of the data byte falls, ahead of the ACK.'),
    'ISL78419-05': assumed('Only a STOP after a data byte begins a store. A repeated START there leaves WR changed and IVR not.'),
    'ISL78419-06': datasheet('A store lasts 25 ms. It misses any START in that time, even if the store ends before the address does.'),
    'ISL78419-07': datasheet('IVR is rated for 1,000 stores, holds 128 in a new part, and is copied to WR at power-up.'),
    'ISL78419-08': assumed('A store is specified only with VGH over 12 V, AVDD at 8 V and the chip enabled. Otherwise it is ACKed and takes its 25 ms, but IVR keeps its old value.'),
    'ISL78419-09': assumed('A START or STOP inside a byte of a write or a read is the error that sends WR back to 128.'),
    'ISL78419-10': datasheet('A read may go on for several bytes, and may end with an ACK or with a STOP right after the last bit.'),
    'ISL78419-11': assumed('The pointer starts at 00h and stays where it was put. The ACR keeps only bit 7. Other registers and surplus bytes are NACKed.'),
    'ISL78419-12': datasheet('VCOM is RL × AVDD / (RU + RL) × (1 − (255 − code) / 255 × RU / (20 RSET)), slewing at 25 V/µs. RSET may carry 100 µA.'),
    'ISL78419-13': datasheet('It leaves UVLO at 2.33 V and returns to it under 2.20 V.'),
    'ISL78419-14': datasheet('At power-up it ignores the bus for 120 µs; then VLOGIC rises in 0.45 ms; then the boost starts, if EN is high.'),
    'ISL78419-15': assumed('EN low takes it off the bus too, with its registers kept. VLOGIC and the supply monitor go on working.'),
    'ISL78419-16': datasheet('AVDD is 0.8 V × (1 + R1/R2), after a soft-start of CSS × 0.8 V / 5.5 µA. The 1.5 A switch limit, less half the ripple, bounds the load.'),
    'ISL78419-17': datasheet('Switching stops with AVDD at 15.5 V, and every channel stops at 153 °C.'),
    'ISL78419-18': assumed('It recovers from both of those by itself.'),
    'ISL78419-19': datasheet('VLOGIC is 0.8 V × (1 + RTOP/RBOTTOM), up to 425 mA, with 225 mV of dropout at 350 mA.'),
    'ISL78419-20': datasheet('RESET pulls low with VDIV under 1.222 V, and is released 121.7 kΩ × CD2 after VDIV reaches 1.280 V.'),
    'ISL78419-21': datasheet('VGHM is grounded until VDPM has charged and RESET is high. Then it is VGH while VFLK is high, and otherwise slews to GPM_LO after the CE delay.'),
    'ISL78419-22': datasheet('In UVLO, VGHM follows VGH down to 3 V.'),
    ...nvmBehaviours,
  },
} as const satisfies Tables;

export type Isl78419 = ChipContext<typeof tables>;
