import { assumed, datasheet } from '../../blocks/figure.js';
import { nvmBehaviours, nvmFigures, nvmOptions } from '../../blocks/nvm-tables.js';
import { ms, us } from '../../sim/units.js';
import { FAST_MODE } from '../bus-modes.js';
import type { ChipContext, Tables } from '../definition.js';

export const FULL_SCALE = 511;
/** Logic Levels: of the bus and of the control pins. */
export const [VIL, VIH] = [0.4, 1.2];

const LOGIC = [-0.3, 3.6] as const;

// prettier-ignore
export const tables = {
  part: 'TPS65185',
  title: 'E-paper supply with sequencer, VCOM and thermistor input',

  bus: { addresses: '68h, or 48h', timing: FAST_MODE, longestRiseNs: 300, mostFarads: 400e-12, mostVolts: LOGIC[1], usualVolts: 3.3, sinkAmps: 3e-3 },
  temperature: [-10, 85],

  pins: {
    vin: { kind: 'supply', tie: 'vin', operating: [3, 6], absolute: [-0.3, 7], text: 'Supply' },
    vin3p3: { kind: 'input', absolute: [-0.3, 7], text: 'Input of the 3.3 V switch' },
    wakeup: { kind: 'input', enables: true, absolute: LOGIC, logic: [VIL, VIH], text: 'Low puts it in SLEEP' },
    pwrup: { kind: 'input', absolute: LOGIC, logic: [VIL, VIH], text: 'Its edges start and stop the rails' },
    vcom_ctrl: { kind: 'input', absolute: LOGIC, logic: [VIL, VIH], text: 'High lets the amplifier drive VCOM' },
    vn: { kind: 'rail', farads: 14.1e-6, absolute: [-20, 0.3], text: 'Inverting converter' },
    vb: { kind: 'rail', farads: 9.4e-6, absolute: [-0.3, 20], text: 'Boost converter' },
    vpos: { kind: 'rail', farads: 4.7e-6, absolute: [-0.3, 20], text: 'Positive source-driver supply' },
    vneg: { kind: 'rail', farads: 4.7e-6, absolute: [-20, 0.3], text: 'Negative source-driver supply' },
    vddh: { kind: 'rail', farads: 2.2e-6, absolute: [-0.3, 30], text: 'Positive gate-driver supply' },
    vee: { kind: 'rail', farads: 2.2e-6, absolute: [-30, 0.3], text: 'Negative gate-driver supply' },
    vcom: { kind: 'rail', farads: 4.7e-6, text: 'Output of the VCOM amplifier' },
    v3p3: { kind: 'output', text: 'Output of the 3.3 V switch' },
    pwr_good: { kind: 'output', openDrain: true, text: 'Open drain: released while the four panel rails are good' },
    int: { kind: 'output', openDrain: true, text: 'Open drain: low while an enabled flag is set' },
  },

  components: {
    VDDH_TOP: { unit: 'Ω', optional: true, text: 'VDDH to VDDH_FB; 1 MΩ by default' },
    VDDH_BOTTOM: { unit: 'Ω', optional: true, text: 'VDDH_FB to ground; 47.5 kΩ by default' },
    VEE_TOP: { unit: 'Ω', optional: true, text: 'VEE to VEE_FB; 1 MΩ by default' },
    VEE_BOTTOM: { unit: 'Ω', optional: true, text: 'VEE_FB to ground; 52.3 kΩ by default' },
  },

  figures: {
    ...nvmFigures({ writeTime: ms(20), endurance: 100, factoryValue: 125, largest: FULL_SCALE }),
    wakeTime: { unit: 'ns', typ: us(1800), text: 'From WAKEUP until the bus answers' },
    wakeupDeglitch: { unit: 'ns', typ: us(500), text: 'Deglitch time of WAKEUP' },
    pwrupDeglitch: { unit: 'ns', typ: us(400), text: 'Deglitch time of PWRUP' },
    vcomDeglitch: { unit: 'ns', typ: 62_500, text: 'Deglitch time of VCOM_CTRL' },
    startVoltage: { unit: 'V', typ: 3, text: 'VIN at which it starts (assumed)' },
    internalSupply: { unit: 'V', typ: 2.7, text: 'VIN under which it resets' },
    uvlo: { unit: 'V', typ: 2.9, text: 'Undervoltage lockout, falling' },
    uvloHysteresis: { unit: 'V', typ: 0.4, text: 'Hysteresis of that' },
    converterVoltage: { unit: 'V', min: 15.28, typ: 16, max: 16.72, text: 'Size of VB and VN' },
    converterTime: { unit: 'ns', typ: ms(2), text: 'Ramp of VN, and of VB (assumed)' },
    converterLimit: { unit: 'A', typ: 0.25, text: 'Output current of VB, and of VN' },
    ldoGain: { unit: '', min: 0.99, typ: 1, max: 1.01, text: 'VPOS and VNEG, as a share of what VSET asks' },
    ldoRampTime: { unit: 'ns', typ: ms(1), text: 'Soft-start of VNEG and VPOS' },
    ldoLimit: { unit: 'A', typ: 0.12, text: 'Output current of VPOS, and of VNEG' },
    vddhFeedback: { unit: 'V', min: 0.97804, typ: 0.998, max: 1.01796, text: 'VDDH_FB' },
    veeFeedback: { unit: 'V', min: 0.97412, typ: 0.994, max: 1.01388, text: 'Size of VEE_FB' },
    pumpRampTime: { unit: 'ns', typ: ms(3), text: 'Soft-start of VEE and VDDH' },
    vddhLimit: { unit: 'A', typ: 0.01, text: 'Output current of VDDH' },
    veeLimit: { unit: 'A', typ: 0.012, text: 'Output current of VEE' },
    goodTimeout: { unit: 'ns', typ: ms(50), text: 'Time that a rail has to become good' },
    goodDelay: { unit: 'ns', typ: 0, max: us(300), text: 'From the last rail being good to PWR_GOOD' },
    dischargeResistance: { unit: 'Ω', min: 800, typ: 1000, max: 1200, text: 'What discharges a rail that is off' },
    dischargeTime: { unit: 'ns', typ: ms(100), text: 'From the fourth strobe down until VN stops' },
    vcomGain: { unit: '', min: 0.992, typ: 1, max: 1.008, text: 'VCOM, as a share of what its code asks' },
    vcomLimit: { unit: 'A', typ: 0.015, text: 'Drive current of VCOM' },
    kickback: { unit: 'V', typ: -1.25, text: "The panel's kick-back voltage" },
    acquisitionTime: { unit: 'ns', typ: ms(10), text: 'Each sample of the kick-back voltage' },
    conversionTime: { unit: 'ns', typ: us(19), text: 'A measurement of the temperature' },
    reassertTime: { unit: 'ns', typ: us(32), text: 'From a read until a fault that persists sets its flag again' },
    hotWarning: { unit: '°C', typ: 130, text: 'Temperature that sets HOT (assumed)' },
    thermalShutdown: { unit: '°C', typ: 150, text: 'Temperature that sets TSD' },
    thermalHysteresis: { unit: '°C', typ: 20, text: 'Hysteresis of that' },
    spikeFilter: { unit: 'ns', typ: 50, text: 'Shortest pulse that it sees on SCL or SDA' },
  },

  options: {
    address: { values: ['68h', '48h'], text: "The address that it was made with. Inkplate's TPS65186 is at 48h" },
    deglitch: { values: ['table', 'pin-list'], behaviour: 'TPS65185-08', text: 'Which deglitch times WAKEUP and PWRUP have' },
    delayFrom: { values: ['strobe', 'power-good'], behaviour: 'TPS65185-11', text: 'What UDLY2 to UDLY4 count from' },
    sleepStarts: { values: ['after-discharge', 'at-once'], behaviour: 'TPS65185-15', text: 'When the registers reset, if WAKEUP falls with the rails up' },
    railBits: { values: ['direct', 'active-only'], behaviour: 'TPS65185-16', text: "Whether ENABLE's rail bits work in STANDBY" },
    busDuringStore: { values: ['answers', 'nacks'], behaviour: 'TPS65185-26', text: 'What it does with its address during a store' },
    allEnablesWritable: { values: ['true', 'false'], behaviour: 'TPS65185-28', text: 'Whether DTX_EN, ACQC_EN and PRGC_EN can be written' },
    vcom2Reset: { values: ['04h', '00h'], behaviour: 'TPS65185-35', text: 'What VCOM2 wakes with, beside the stored bit' },
    revision: { values: ['45h', '55h', '65h', '66h'], behaviour: 'TPS65185-35', text: 'REVID. 66h is the TPS651851, which gives more current' },
    ...nvmOptions,
  },

  behaviours: {
    'TPS65185-01': datasheet('Its address is 68h, with no straps. TI makes it with 48h on request.'),
    'TPS65185-02': datasheet('Fast-mode timing, up to 400 kHz, with a 50 ns spike filter. The bus and the control pins take 3.6 V at most.'),
    'TPS65185-03': datasheet('A write is a register and its data; a read sets the register, then restarts. The pointer advances after each byte, both ways.'),
    'TPS65185-04': assumed('The pointer survives a STOP, and is 00h on waking. A byte acts at its ACK. Writes to read-only bits or past 10h are ACKed and dropped, and reads past 10h give 00h.'),
    'TPS65185-05': datasheet('With WAKEUP low it is in SLEEP: no bus, no rails, V3P3 off, and every register reset. In STANDBY it has the bus but no rails.'),
    'TPS65185-06': datasheet('The bus answers 1.8 ms after WAKEUP rises.'),
    'TPS65185-07': assumed('Until then it NACKs its address. The time counts from the later of WAKEUP and VIN.'),
    'TPS65185-08': assumed('WAKEUP, PWRUP and VCOM_CTRL act 500, 400 and 62.5 µs late, and ignore shorter pulses. The 1.8 ms includes that.'),
    'TPS65185-09': datasheet('ACTIVE, a rising edge of PWRUP, or waking with PWRUP high starts the rails. STANDBY, or a falling edge of PWRUP or WAKEUP, stops them. STANDBY wins over ACTIVE, and each clears itself at its fourth strobe.'),
    'TPS65185-10': datasheet('VN starts, then VB, and then come four strobes: by default VNEG, VEE, VPOS and VDDH, 6 ms apart. VPOS waits for VNEG to be good, and stops with it.'),
    'TPS65185-11': assumed("UDLY1 counts from VB's power good, and the others from the strobe before."),
    'TPS65185-12': assumed('VNEG and VPOS ramp in 1 ms, VEE and VDDH in 3 ms, and VN and VB in 2 ms each.'),
    'TPS65185-13': datasheet('Four strobes stop the rails: by default VDDH, VPOS, VNEG and VEE. VB stops at the fourth, and VN 100 ms later. Until then 1 kΩ discharges each rail that is off.'),
    'TPS65185-14': datasheet('A power-down aborts a power-up at once. A power-up waits for the fourth strobe of a power-down, but not for the 100 ms.'),
    'TPS65185-15': assumed('If WAKEUP falls with the rails up, the bus stops at once but SLEEP waits for VN to stop. If WAKEUP is back sooner, only INT1 and INT2 are cleared.'),
    'TPS65185-16': assumed("The sequencer sets and clears ENABLE's bits 4 to 0 itself. Written without ACTIVE or STANDBY, they switch their rails with no strobes, and start VN and VB."),
    'TPS65185-17': datasheet('V3P3 follows V3P3_EN alone, and is off after every wake.'),
    'TPS65185-18': datasheet('A rail is good at 90%. PWR_GOOD is released within 300 µs of VNEG, VEE, VPOS and VDDH all being good, and PG then reads FAh.'),
    'TPS65185-19': datasheet('VSET 3 to 6 gives ±15.00 to ±14.25 V. VDDH is 0.998 V, and VEE −0.994 V, × (1 + top/bottom). Each LDO gives 120 mA, VDDH 10 mA, VEE 12 mA and VCOM 15 mA.'),
    'TPS65185-20': assumed('Any other VSET reads back, and leaves the rails as they were.'),
    'TPS65185-21': datasheet('VCOM is −10 mV × a code of nine bits. It is driven from the last strobe up to the first strobe down, while VCOM_CTRL is high. Otherwise 1 kΩ discharges it, unless HiZ floats it.'),
    'TPS65185-22': assumed('Each half of the code acts as it is written, so VCOM passes through a mixed value. The amplifier needs VCOM_EN as well as the pin.'),
    'TPS65185-23': datasheet('ACQ measures VCOM, at 10 ms for each of 1, 2, 4 or 8 samples. It then overwrites the code, clears itself and sets ACQC. It stores nothing.'),
    'TPS65185-24': assumed("With HiZ it measures the panel's kick-back voltage; without, whatever the pin is at."),
    'TPS65185-25': datasheet('PROG stops every rail, stores the code, clears itself and sets PRGC. Waking loads that code, which is 125 on a new part. It is rated for 100 stores.'),
    'TPS65185-26': assumed('A store takes 20 ms, from the fourth strobe down if the rails were up. The bus works meanwhile, and a power-up waits. WAKEUP falling tears the store.'),
    'TPS65185-27': datasheet('Reading INT1 or INT2 clears it. INT is low while an enabled flag is set. A fault that persists sets its flag again within 32 µs.'),
    'TPS65185-28': assumed('DTX_EN, ACQC_EN and PRGC_EN can be written, though the register table marks them read-only.'),
    'TPS65185-29': datasheet('Overheating, UVLO, or a low VB or VN stops the rails in order; VCOM outside −5.5 to 1 V stops them at once. They start again only on a new request, after INT1 and INT2 have been read or WAKEUP cycled.'),
    'TPS65185-30': datasheet('A rail that is not good 50 ms after its start sets its UV flag. For the four panel rails it stays ACTIVE, and recovers by itself.'),
    'TPS65185-31': datasheet('VIN runs from 3 to 6 V. UVLO is 2.9 V falling, with 400 mV of hysteresis.'),
    'TPS65185-32': assumed('It starts at 3.0 V, and needs 3.3 V only to recover from UVLO. The bus works down to 2.7 V. HOT is set at 130 °C.'),
    'TPS65185-33': datasheet('Only READ_THERM measures the temperature. CONV_END is 0 for the 19 µs that takes; then EOC is set, and TMST_VALUE holds signed °C, from −10 to 85.'),
    'TPS65185-34': datasheet('A result at or past a limit of TMST2 sets TMST_COLD or TMST_HOT. One that is DT or more from the baseline sets DTX and replaces it; the first after waking is the baseline.'),
    'TPS65185-35': assumed('TMST_VALUE is 00h until the first measurement. VCOM2 wakes with its unused bit 2 set. REVID is 45h.'),
    ...nvmBehaviours,
  },

  mistakes: [
    ['Talking within 1.8 ms of raising WAKEUP, or after lowering it.', '`too-early`'],
    ['Setting VCOM or the sequence once, and losing it at the next SLEEP.', '`setting-lost`'],
    ['Setting VCOM when it is already being driven.', '`setting-late`'],
    ['Writing 3Fh to ENABLE before PWRUP.', '`rails-unsequenced`'],
    ['Dropping bit 8 of the code.', 'No finding: every code is valid, and the bus does not show which was meant. Check `vcom` with a setting below −2.55 V.'],
    ['Clearing AVG or HiZ in the write that sets ACQ.', '`setting-lost` for AVG, and `invalid-measurement` for HiZ.'],
    ['Testing INT1 for equality, so that a second flag hides ACQC.', 'No finding: the comparison is inside the firmware. To provoke it, measure a `temperature` of 50 °C first, which sets TMST_HOT.'],
    ['Waiting on INT for a store while an old flag holds it low.', '`power-lost-during-store` or `store-lost`, if WAKEUP then falls too soon. Otherwise no harm shows.'],
    ['Waiting for PWR_GOOD with no timeout.', 'No finding: a wait shows only when a rail fails. To provoke it, set `vddh.load` to 20 mA.'],
    ['Retrying after a fault without reading the flags.', '`fault-latched`'],
    ['Reading TMST_VALUE with no READ_THERM.', '`invalid-measurement`'],
    ['Reading TMST_VALUE as unsigned.', 'No finding: the bus is the same. To provoke it, set `temperature` below 0 °C.'],
    ['Setting PROG on every boot.', '`redundant-store`, and `sweep wear` counts the boots that are left.'],
  ],
} as const satisfies Tables;

export type Tps65185 = ChipContext<typeof tables>;
