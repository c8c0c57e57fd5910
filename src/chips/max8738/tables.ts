import { assumed, datasheet } from '../../blocks/figure.js';
import { nvmBehaviours, nvmFigures, nvmOptions } from '../../blocks/nvm-tables.js';
import { storeStartsOption } from '../../blocks/store-rules.js';
import { ms, us } from '../../sim/units.js';
import { STANDARD_MODE } from '../bus-modes.js';
import type { ChipContext, Tables } from '../definition.js';

export const FULL_SCALE = 127;

// prettier-ignore
export const tables = {
  part: 'MAX8738',
  title: 'VCOM calibrator with EEPROM',

  bus: { addresses: '2Fh', timing: STANDARD_MODE, longestRiseNs: 1000, mostVolts: 6, sinkAmps: 6e-3 },

  temperature: [-40, 85],

  pins: {
    avdd: { kind: 'supply', tie: 'avdd', operating: [4.5, 20], absolute: [-0.3, 30], text: 'Analog supply' },
    hv: { kind: 'input', tie: 'hv', operating: [16.1, 28], absolute: [-0.3, 30], text: 'EEPROM programming supply' },
    out: { kind: 'output', absolute: [-0.3, 18], text: 'The divider tap that the DAC sinks from: VCOM' },
  },

  components: {
    R1: { unit: 'Ω', text: 'VCOM divider, AVDD to OUT' },
    R2: { unit: 'Ω', text: 'VCOM divider, OUT to ground' },
    RSET: { unit: 'Ω', text: 'Sets the full-scale sink current' },
  },

  figures: {
    ...nvmFigures({ writeTime: ms(11), endurance: Infinity, factoryValue: 64, largest: FULL_SCALE }),
    resetThreshold: { unit: 'V', typ: 3.0, text: 'AVDD at which it leaves reset' },
    resetHysteresis: { unit: 'V', typ: 0.1, text: 'Hysteresis of that' },
    hvThreshold: { unit: 'V', typ: 15.6, max: 16.0, text: 'HV that a store needs, rising' },
    hvHysteresis: { unit: 'V', typ: 0.06, text: 'Hysteresis of that' },
    settlingTime: { unit: 'ns', typ: us(20), text: 'OUT settling time' },
    spikeFilter: { unit: 'ns', typ: us(1), text: 'Shortest pulse that it sees on SCL or SDA' },
  },

  options: {
    dacBits: { values: ['low', 'high'], behaviour: 'MAX8738-04', text: 'Which seven bits of the value byte set the DAC' },
    stepAtEnd: { values: ['stop', 'wrap'], behaviour: 'MAX8738-06', text: 'What a step does at 0 or 127' },
    storeStarts: storeStartsOption('MAX8738-11'),
    busyNacks: { values: ['command', 'address'], behaviour: 'MAX8738-12', text: 'Which byte is NACKed during a store' },
    armedBy: { values: ['command', 'change'], behaviour: 'MAX8738-13', text: 'What turns program mode on' },
    ...nvmOptions,
  },

  behaviours: {
    'MAX8738-01': datasheet('It answers writes to 2Fh. It cannot be read, so a read address gets a NACK.'),
    'MAX8738-02': datasheet('Standard-mode timing, up to 100 kHz. Its 1 µs spike filter hides a 1 MHz clock altogether.'),
    'MAX8738-03': datasheet('Five commands: 11h and a value sets the DAC, FFh steps up, 00h steps down, 55h recalls the EEPROM, AAh stores.'),
    'MAX8738-04': assumed('The DAC takes the low seven bits of the value. FEh and FFh are in the datasheet\'s table, so they draw no warning.'),
    'MAX8738-05': datasheet('The sink current is code / 127 × AVDD / (20 RSET), so VCOM falls as the code rises. It tracks AVDD and settles in 20 µs.'),
    'MAX8738-06': assumed('A step past either end is ACKed and leaves the code there.'),
    'MAX8738-07': assumed('A command takes effect with the ACK of its last byte. Unknown commands and surplus bytes are NACKed.'),
    'MAX8738-08': datasheet('The DAC starts from the EEPROM, which is near mid-scale in a new part: 64 here.'),
    'MAX8738-09': assumed('Reset ends once AVDD is past 3.0 V, and returns under 2.9 V.'),
    'MAX8738-10': datasheet('A store lasts 11 ms.'),
    'MAX8738-11': assumed('The STOP after AAh begins the store; a repeated START in its place loses it.'),
    'MAX8738-12': assumed('During a store the address is ACKed and the command is not, so polling the address alone ends too soon.'),
    'MAX8738-13': assumed('Every valid command but AAh turns program mode on. Only power-up and a store turn it off.'),
    'MAX8738-14': datasheet('AAh is NACKed outside program mode, and while HV is under 15.6 V.'),
    'MAX8738-15': datasheet('It has no endurance rating: stores are counted, and `wear` exists only if `endurance` is set.'),
    'MAX8738-16': datasheet('A board must keep ISET within 120 µA, OUT between VSET + 0.5 V and 13 V, and the bus high level at 2.1 V or more.'),
    ...nvmBehaviours,
  },
} as const satisfies Tables;

export type Max8738 = ChipContext<typeof tables>;
