import { join } from 'node:path';
import { expect, it } from 'vitest';
import { referencePlan } from '../../../src/board/planner.js';
import { readImage } from '../../../src/adapters/avr/image.js';
import { imageFirmware } from '../../../src/adapters/avr/firmware.js';
import { Run } from '../../../src/run/run.js';
import { describeWith } from '../../support/tools.js';
import { AVR_GCC, compile, FIRMWARE, firmware, lineOf, mcu, wired } from './build.js';

const rulesOf = ({ findings }) => findings.map(({ rule }) => rule);

const newRun = () => new Run({ plan: referencePlan('ISL78419'), settings: {} });

async function runOn(run, elf, { clockHz = 16e6, forNs }) {
  // As HEX, so that no time goes on source lines.
  const image = { ...readImage(elf), format: 'hex' };
  (await run.play(imageFirmware(image, clockHz, 'capture'), { forNs })).finish();
}

describeWith(AVR_GCC, 'the TWI unit', () => {
  it("gives a polled driver the datasheet's status codes", () => {
    const { stdout } = mcu(compile('statuses.c'), 'ISL78419');
    expect(stdout).toBe('f8 08 18 28 10 40 50 80 58 20 48 30 08 ');
  });

  it.each([
    [16e6, 4875, 10_000],
    [8e6, 9750, 20_000],
    [12e6, 6500, 13_333.3],
  ])(
    'at %d Hz, with TWBR 18 and a prescaler of 4, is low for %d ns in %d',
    async (clockHz, low, period) => {
      const run = newRun();
      const { board } = run;
      const edgesNs: number[] = [];
      const { bus, clock } = board;
      bus.edges.on(() => bus.scl === (edgesNs.length % 2 === 1) && edgesNs.push(clock.now));
      await runOn(run, compile('statuses.c'), { clockHz });
      expect(edgesNs[3] - edgesNs[2]).toBe(low);
      expect((edgesNs[17] - edgesNs[1]) / 8).toBeCloseTo(period, 0);
    },
  );

  it('raises nothing wherever --for cuts correct traffic', async () => {
    const elf = firmware(`
      twi_start(); twi_send(0x50); twi_send(0); twi_start(); twi_send(0x51); twi_step(0); twi_stop();
      twi_start(); twi_send(0x50); twi_send(0); twi_send(90); twi_stop();
      for (;;) { twi_start(); twi_send(0x50); twi_stop(); }`);
    for (let durationNs = 20_000; durationNs < 1_100_000; durationNs += 7001) {
      const run = newRun();
      const { board } = run;
      await runOn(run, elf, { forNs: durationNs });
      expect(board.findings.all, `cut at ${durationNs} ns`).toEqual([]);
    }
  });

  it('tells polling that --for cuts from a lost write in firmware that runs on', () => {
    const store = 'twi_start(); twi_send(0x50); twi_send(0); twi_send(90); twi_stop();';
    const probe = 'twi_start(); twi_send(0x50); twi_stop();';
    const polls = firmware(`${store} for (;;) { ${probe} _delay_ms(5); }`);
    expect(rulesOf(mcu(polls, 'MAX17094', '--for', '20ms'))).toEqual([]);
    const loses = firmware(`${store} ${probe} for (;;) { putchar('.'); _delay_ms(50); }`);
    expect(rulesOf(mcu(loses, 'ISL78419', '--for', '200ms'))).toEqual(['write-while-busy']);
  });

  it('names a STOP that halted firmware never sent, with or without --for', () => {
    const elf = firmware('twi_start(); twi_send(0x50); twi_send(2);');
    expect(rulesOf(mcu(elf, 'ISL78419'))).toEqual(['missing-stop']);
    expect(rulesOf(mcu(elf, 'ISL78419', '--for', '1h'))).toEqual(['missing-stop']);
  });

  it('takes a transfer for abandoned after 35 ms with no edge, as `exec` does', () => {
    const elf = firmware(`twi_start(); twi_send(0x50); for (;;) { putchar('.'); _delay_ms(1); }`);
    expect(rulesOf(mcu(elf, 'ISL78419', '--for', '35ms'))).toEqual([]);
    expect(rulesOf(mcu(elf, 'ISL78419', '--for', '35.5ms'))).toEqual(['missing-stop']);
  });

  it('names a write that halted firmware lost, though --for ends before the store does', () => {
    const elf = firmware(`
      twi_start(); twi_send(0x50); twi_send(0); twi_send(90); twi_stop();
      twi_start(); twi_send(0x50); twi_stop();`);
    expect(rulesOf(mcu(elf, 'MAX17094', '--for', '50ms'))).toEqual(['write-while-busy']);
  });

  it('waits forever on a stuck bus, which is named', () => {
    const run = mcu(
      firmware(`
        twi_start(); twi_send(0x50); twi_send(2); twi_start(); twi_send(0x51); twi_stop();
        puts("before"); twi_start(); puts("after");`),
      'ISL78419',
    );
    expect(run.stdout).toBe('before\n');
    expect(rulesOf(run)).toContain('bus-stuck');
  });
});

describeWith(AVR_GCC, 'bit-banging', () => {
  it('works on PC4 and PC5', () => {
    const run = mcu(
      compile('bit-bang.c', '-DPAUSE_US=5'),
      'MAX8738',
      '--expect',
      'vcom = 2.992V +- 1mV',
    );
    expect(run).toMatchObject({ status: 0, stdout: 'AAA', findings: [] });
  });

  it('works on the pins that the board file names, and reaches nothing without it', () => {
    const pins = ['-DDIRECTION=DDRD', '-DLEVELS=PIND', '-DSDA=PD2', '-DSCL=PD3'];
    const elf = compile('bit-bang.c', '-DPAUSE_US=5', ...pins);
    expect(mcu(elf, wired('MAX8738', { d2: 'sda', PD3: 'scl' })).stdout).toBe('AAA');
    const unwired = mcu(elf, 'MAX8738');
    expect(unwired.status).toBe(1);
    expect(unwired.stderr).toMatch(/Nothing reached any chip.*PC4/s);
  });

  it('is too fast with a short delay, at the line that called the driver', () => {
    const { findings } = mcu(compile('bit-bang.c', '-DPAUSE_US=0.5'), 'MAX8738');
    expect(findings.find(({ parameter }) => parameter === 'tHIGH')).toMatchObject({
      file: 'test/adapters/avr/firmware/bit-bang.c',
      line: lineOf(join(FIRMWARE, 'bit-bang.c'), 'the transfer'),
    });
  });
});
