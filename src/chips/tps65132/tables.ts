import { assumed, datasheet } from '../../blocks/figure.js';
import { nvmBehaviours, nvmFigures, nvmOptions } from '../../blocks/nvm-tables.js';
import { storeStartsOption } from '../../blocks/store-rules.js';
import { ms, us } from '../../sim/units.js';
import { FAST_MODE } from '../bus-modes.js';
import type { ChipContext, Tables } from '../definition.js';
import { CODE } from './registers.js';
import { VARIANT_NAMES } from './variants.js';

/** Electrical Characteristics: VIL of the enable pins, and VIH of those and of the bus. */
export const [VIL, VIH] = [0.4, 1.1];

const POSITIVE = [-0.3, 7] as const;
const nvm = nvmFigures({
  writeTime: ms(50),
  endurance: 1000,
  factoryValue: Infinity,
  largest: CODE,
});

// prettier-ignore
export const tables = {
  part: 'TPS65132',
  title: 'Positive and negative source-driver supply',

  bus: { addresses: '3Eh', timing: { ...FAST_MODE, 'tHD;DAT': 50 }, longestRiseNs: 300, mostFarads: 400e-12, mostVolts: POSITIVE[1] },
  temperature: [-40, 85],

  pins: {
    vin: { kind: 'supply', tie: 'vin', operating: [2.5, 5.5], absolute: POSITIVE, text: 'Supply' },
    enp: { kind: 'input', enables: true, absolute: POSITIVE, logic: [VIL, VIH], text: 'High runs VPOS' },
    enn: { kind: 'input', enables: true, absolute: POSITIVE, logic: [VIL, VIH], text: 'High runs VNEG' },
    en: { kind: 'input', tie: 'enp', enables: false, absolute: POSITIVE, logic: [VIL, VIH], text: 'What an S has in place of ENP: high runs both rails' },
    sync: { kind: 'input', tie: 'enn', absolute: POSITIVE, logic: [VIL, VIH], text: 'What an S has in place of ENN: high lets VNEG give 150 mA' },
    outp: { kind: 'rail', farads: 4.7e-6, absolute: POSITIVE, text: 'VPOS, from the LDO' },
    outn: { kind: 'rail', farads: 4.7e-6, absolute: [-7, 0.3], text: 'VNEG, from the charge pump' },
  },

  figures: {
    ...nvm,
    factoryValue: { ...nvm.factoryValue, text: "The code of VPOS and VNEG on a new part, in place of its variant's" },
    uvlo: { unit: 'V', min: 2.3, typ: 2.4, max: 2.5, text: 'Undervoltage lockout, rising' },
    uvloHysteresis: { unit: 'V', typ: 0.2, text: 'Hysteresis of that' },
    busDelay: { unit: 'ns', typ: us(20), text: 'From the first enable until the bus answers (assumed)' },
    startDelay: { unit: 'ns', typ: ms(40), text: 'From UVLO until an A starts a rail' },
    boostTime: { unit: 'ns', typ: us(450), text: 'From the first enable until the boost is good' },
    outputGain: { unit: '', min: 0.99, typ: 1, max: 1.01, text: 'VPOS and VNEG, as a share of what their codes ask' },
    vposLimit: { unit: 'A', typ: 0.2, text: 'Output current of VPOS' },
    vnegLimit: { unit: 'A', typ: 0.04, text: 'Output current of VNEG, which APPS doubles' },
    syncLimit: { unit: 'A', typ: 0.15, text: 'Output current of VNEG on an S, with SYNC high' },
    vposDischarge: { unit: 'Ω', typ: 70, text: 'Discharge resistor of VPOS' },
    vnegDischarge: { unit: 'Ω', typ: 20, text: 'Discharge resistor of VNEG' },
    thermalShutdown: { unit: '°C', typ: 140, text: 'Temperature that stops the rails' },
    thermalHysteresis: { unit: '°C', typ: 5, text: 'Hysteresis of that' },
    spikeFilter: { unit: 'ns', typ: 50, text: 'Shortest pulse that it sees on SCL or SDA (assumed)' },
  },

  options: {
    variant: { values: VARIANT_NAMES, text: 'What follows TPS65132 in its part number' },
    reloadOnEnable: { values: ['true', 'false'], behaviour: 'TPS65132-08', text: 'Whether each first enable reloads the registers' },
    highCodes: { values: ['clamp', 'linear'], behaviour: 'TPS65132-11', text: 'What codes 21 to 31 give' },
    storeStarts: storeStartsOption('TPS65132-14'),
    busDuringStore: { values: ['stretch', 'nack'], behaviour: 'TPS65132-14', text: 'What it does with its address during a store' },
    ...nvmOptions,
  },

  behaviours: {
    'TPS65132-01': datasheet('Its address is 3Eh. It has no power-good pin, no interrupt and no status register.'),
    'TPS65132-02': datasheet('Fast-mode timing, up to 400 kHz, with 50 ns of data hold.'),
    'TPS65132-03': datasheet('00h and 01h set VPOS and VNEG. 02h has the delays of an S; 03h APPS, SEQU, SEQD, DISP and DISN; FFh WED and EE/DR. Other registers read 00h.'),
    'TPS65132-04': datasheet('A write is a register and its data; a read sets the register, then restarts. The pointer advances after each byte, both ways.'),
    'TPS65132-05': assumed('The pointer starts at 00h, survives a STOP and wraps from FFh. A byte acts at its ACK. Reserved bits read 0, and writes to other registers are ACKed and dropped. Without an S, 02h, SEQU and SEQD hold their bits and do nothing.'),
    'TPS65132-06': datasheet('The bus works only while ENP or ENN is high, or EN on an S. An A needs only VIN.'),
    'TPS65132-07': datasheet('The registers load from EEPROM at start-up, so the rails first come up at the stored voltages.'),
    'TPS65132-08': assumed('They load again each time that the first enable rises, so settings that were not stored are lost. An A keeps them.'),
    'TPS65132-09': assumed('It NACKs its address for the 20 µs that the load takes.'),
    'TPS65132-10': datasheet('Each rail is 4.0 V + 0.1 V × its code in size, within 1%, for codes 0 to 20.'),
    'TPS65132-11': assumed('Codes 21 to 31 are kept, and give 6.0 V. A running rail moves to a new code at its start-up rate.'),
    'TPS65132-12': datasheet('WED stores 00h to 03h together in 50 ms, and then clears itself. It is rated for 1,000 stores.'),
    'TPS65132-13': datasheet('Addressed during a store, it holds SCL low until the store ends.'),
    'TPS65132-14': assumed("The STOP begins the store, and a repeated START in its place loses it. The stretch begins before the address's ACK. The rails stay up. Losing VIN, or the last enable except on an A, tears the store."),
    'TPS65132-15': datasheet('With EE/DR set, 00h to 03h read as the EEPROM has them.'),
    'TPS65132-16': assumed('EE/DR starts clear. Writes go to the registers whatever it is, and reading the EEPROM leaves them alone.'),
    'TPS65132-17': datasheet('UVLO is 2.3 to 2.5 V rising, and 0.2 V less falling. VIN runs from 2.5 to 5.5 V. An A starts no rail for 40 ms after UVLO.'),
    'TPS65132-18': datasheet('Either enable starts the boost, which is good 0.45 ms later. Then ENP runs VPOS and ENN runs VNEG. A rail that is off does not rest at VIN.'),
    'TPS65132-19': datasheet('VPOS ramps in 140 µs on fast variants and 500 µs on slow ones. VNEG charges its capacitor with 50 or 12.5 mA, which APPS doubles.'),
    'TPS65132-20': datasheet('VPOS gives 200 mA. VNEG gives 40 mA, or 80 mA with APPS; on an S, 150 mA while SYNC is high, once both rails are good.'),
    'TPS65132-21': datasheet('With DISP or DISN set, a rail that is off discharges: VPOS through 70 Ω, VNEG through 20 Ω. Both do regardless under UVLO and, except on an A, with both pins low.'),
    'TPS65132-22': datasheet('An S has EN and SYNC. SEQU and SEQD move both rails together, VPOS first or VNEG first, with delays of 0, 1, 5 or 10 ms from DLYx. SEQU 3 starts VPOS alone.'),
    'TPS65132-23': assumed("SEQD 3 acts as 0. A new part holds what the table of variants has, and not what the registers' figures show."),
    'TPS65132-24': datasheet('It stops its rails at 140 °C, with 5 °C of hysteresis.'),
    'TPS65132-25': assumed('That does not latch, and the bus and the registers stay.'),
    ...nvmBehaviours,
  },

  mistakes: [
    ['Writing the voltages before raising an enable.', '`too-early`'],
    ['Setting them once, and losing them when the panel next sleeps.', '`setting-lost`'],
    ['Swapping DISP and DISN.', 'No finding: either choice is valid. Lower one enable, and check how fast `vpos` or `vneg` falls.'],
    ['Clearing APPS by writing 03h to register 03h, or leaving it clear, under a load past 40 mA.', '`rail-overloaded`, if the board gives `vneg` its real load.'],
    ['Setting WED on every boot.', '`redundant-store`, and `sweep wear` counts the boots that are left.'],
    ['Talking during a store with a master that times out on a stretched clock, or does not notice one.', '`bus-stuck`: the chip is left holding the ACK of its address.'],
    ['Leaving EE/DR set, so that a read-modify-write starts from the stored value.', '`setting-lost`, if that undoes a setting.'],
  ],
} as const satisfies Tables;

export type Tps65132 = ChipContext<typeof tables>;
