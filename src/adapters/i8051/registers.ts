/**
 * The 8052's memories and registers, under Intel's names. The three data spaces are laid end to
 * end, so that one number names any byte.
 */
export const CODE_BYTES = 0x10000;
/** Internal RAM is at 0. An SFR is at this plus its own address, which is from 80h. */
export const SFR = 0x100;
export const XDATA = 0x200;
export const DATA_BYTES = XDATA + 0x10000;

export const P0 = SFR + 0x80;
export const SP = SFR + 0x81;
export const DPL = SFR + 0x82;
export const DPH = SFR + 0x83;
export const PCON = SFR + 0x87;
export const TCON = SFR + 0x88;
export const TMOD = SFR + 0x89;
export const TL0 = SFR + 0x8a;
export const TL1 = SFR + 0x8b;
export const TH0 = SFR + 0x8c;
export const TH1 = SFR + 0x8d;
/** Only on the 4-clock parts, after the DS80C320. */
export const CKCON = SFR + 0x8e;
export const P1 = SFR + 0x90;
export const SCON = SFR + 0x98;
export const SBUF = SFR + 0x99;
export const P2 = SFR + 0xa0;
export const IE = SFR + 0xa8;
export const P3 = SFR + 0xb0;
export const IP = SFR + 0xb8;
export const T2CON = SFR + 0xc8;
export const RCAP2L = SFR + 0xca;
export const RCAP2H = SFR + 0xcb;
export const TL2 = SFR + 0xcc;
export const TH2 = SFR + 0xcd;
export const PSW = SFR + 0xd0;
export const ACC = SFR + 0xe0;
export const B = SFR + 0xf0;

export const PORTS = [P0, P1, P2, P3];
export const TIMER_COUNTS = [TL0, TL1, TH0, TH1, TL2, TH2];
/** Those that the timers, the UART and the interrupts act on, or that act on them. */
// prettier-ignore
export const PERIPHERAL_SFRS = [
  ...TIMER_COUNTS, PCON, TCON, TMOD, SCON, SBUF, IE, IP, T2CON, RCAP2L, RCAP2H,
];
export const STANDARD_SFRS = [...PORTS, ...PERIPHERAL_SFRS, SP, DPL, DPH, PSW, ACC, B];

export const PSW_BITS = { CY: 0x80, AC: 0x40, RS: 0x18, OV: 0x04, P: 0x01 } as const;
export const PCON_BITS = { SMOD: 0x80, PD: 0x02, IDL: 0x01 } as const;
export const SCON_BITS = { TI: 0x02, RI: 0x01 } as const;
// prettier-ignore
export const TCON_BITS = {
  TF1: 0x80, TR1: 0x40, TF0: 0x20, TR0: 0x10, IE1: 0x08, IT1: 0x04, IE0: 0x02, IT0: 0x01,
} as const;
// prettier-ignore
export const T2CON_BITS = {
  TF2: 0x80, EXF2: 0x40, RCLK: 0x20, TCLK: 0x10, EXEN2: 0x08, TR2: 0x04, CT2: 0x02, CPRL2: 0x01,
} as const;
// prettier-ignore
export const IE_BITS = {
  EA: 0x80, ET2: 0x20, ES: 0x10, ET1: 0x08, EX1: 0x04, ET0: 0x02, EX0: 0x01,
} as const;
/** The alternate functions of port pins. */
export const P1_BITS = { T2: 0x01, T2EX: 0x02 } as const;
export const P3_BITS = { INT0: 0x04, INT1: 0x08, T0: 0x10, T1: 0x20 } as const;
/** Masks of those pins. */
export const P1_INPUTS = 0x03;
export const P3_INPUTS = 0x3c;

/** "1a2bh" */
export const formatAddress = (address: number): string =>
  `${address.toString(16).padStart(4, '0')}h`;

/** A byte of an SFR or of XDATA, as a board file names it. */
export const formatRegister = (address: number): string =>
  address >= XDATA
    ? `xdata.0x${(address - XDATA).toString(16).padStart(4, '0')}`
    : `sfr.0x${(address - SFR).toString(16)}`;
