import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { boardOf, createTwin } from '../../src/run/twin.js';
import { HtmlReport } from '../../src/report/html.js';
import { runResult } from '../../src/report/run-result.js';
import { biastwin, scratch } from '../support/command.js';
import {
  firmwareFolder,
  inSight,
  region,
  reportOf,
  rows,
  selected,
  urlOf,
} from '../support/report.js';
import { describeWith, program } from '../support/tools.js';
import { describeInBrowsers, eventually, overflows, textOf } from '../web/browser.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const READ = (byte) => `S 28W A 00 A Sr 28R A ${byte} N P`;
const wiperWrites = (codes) => codes.map((code) => `S 28W A 00 A ${code} A P`);
const trace = (...lines) => ['board ISL78419', 'S 28W A 02 A 80 A P', ...lines.flat()].join('\n');
const waveform = (page) => page.getByRole('group', { name: 'SCL and SDA' });
const marksOf = (locator) => eventually(() => locator.locator('mark').allInnerTexts());

function written(write) {
  const path = join(scratch(), 'out.html');
  const report = new HtmlReport(path, 'biastwin');
  write(report);
  report.commit();
  return pathToFileURL(path).href;
}

it('leaves no file behind when it is discarded', () => {
  const folder = scratch();
  new HtmlReport(join(folder, 'out.html'), 'biastwin').discard();
  expect(readdirSync(folder)).toEqual([]);
});

it.runIf(existsSync('/dev/full'))('lets the run end on a full disk, and then says so', () => {
  const report = new HtmlReport('/dev/full', 'biastwin');
  const twin = createTwin('MAX8738');
  const run = { board: boardOf(twin), title: 'long' };
  report.begin(run);
  for (let index = 0; index < 30_000; index++) twin.i2c.write(0x2f, [0x11, index % 128]);
  report.end(run, runResult(run.title, twin.finish()));
  expect(() => report.commit()).toThrow(/the disk is full/);
});

describeInBrowsers('a report that is opened from disk', (open) => {
  it('shows a run, with its polls merged, and links a failure to its row', async () => {
    const scenario = `board MAX8738
      S 2fW A 11 A 5a A P
      S 2fW A aa A P
      poll S 2fW A 55 A P within 12ms
      @20ms expect max8738.code = 1`;
    const name = `${MARKUP}.i2c`;
    const page = await open(reportOf({ [name]: scenario }, ['run', name], 1), { offline: true });
    await textOf(page.getByRole('status')).toBe('Failed');
    await textOf(page.getByRole('banner')).toContain(name);
    expect(await page.locator('img').count()).toBe(0);
    await textOf(region(page, 'Chips')).toMatch(/EEPROM\swas 64 40h\s90 5ah\s+1 store\s/);
    await textOf(page.getByRole('listbox')).toMatch(
      /store 90 to EEPROM[^]*×\d\d\sNACK: it is storing/,
    );
    expect(await page.getByRole('listbox').getByRole('option').count()).toBe(5);
    await region(page, 'Findings').getByRole('button', { name: 'at 20.000 ms' }).click();
    await textOf(selected(page)).toMatch(/failed\s.*max8738\.code/);
    await page.setViewportSize({ width: 360, height: 700 });
    await eventually(() => overflows(page)).toBe(false);
  });

  it('opens at the run that failed, among several', async () => {
    const files = {
      'a.i2c': 'board MAX8738\nwait 1ms\n',
      'b.i2c': 'board LT1942\nexpect vin = 1V\n',
    };
    const page = await open(reportOf(files, ['run', 'a.i2c', 'b.i2c'], 1));
    await textOf(page.getByRole('banner')).toMatch(/LT1942\sb.i2c\sFailed/);
    await page.getByLabel('Part of the report').selectOption('Passed: a.i2c');
    await textOf(page.getByRole('banner')).toMatch(/MAX8738\sa.i2c\sPassed/);
  });

  it('reaches any row of a long run, by key, by search and from a finding', async () => {
    const twin = createTwin('MAX8738');
    const run = { board: boardOf(twin), title: 'long' };
    const page = await open(
      written((report) => {
        report.begin(run);
        for (let index = 0; index < 20_000; index++) {
          twin.i2c.write(0x2f, [0x11, index % 100]);
          if (index === 9000) expect(() => twin.i2c.write(0x2f, [0x42])).toThrow();
          if (index === 15_000) twin.i2c.write(0x2f, [0xff]);
        }
        report.end(run, runResult(run.title, twin.finish()));
      }),
    );
    await region(page, 'Findings').getByRole('button').first().click();
    await textOf(selected(page)).toContain('42h is not a command');
    await page.getByRole('searchbox').fill('DAC UP');
    await page.keyboard.press('Enter');
    await textOf(selected(page)).toContain('S 2fW A ff A P');
    await page.getByRole('listbox').press('End');
    await textOf(selected(page)).toContain('set the DAC to 99');
    await textOf(region(page, 'Timeline')).toContain('vcom');
  });

  it('leads from a disagreement with a capture to that transaction', async () => {
    const cwd = scratch({
      'read.i2c':
        'board MAX17094\nS 28W A 00 A Sr 28R A 40 N P\n@5ms S 28W A 02 A 80 A P\nwait 1s\n',
    });
    expect(biastwin(['run', 'read.i2c', '--vcd', 'read.vcd'], { cwd }).status).toBe(0);
    // Without power the twin answers nothing that the recorded chip did.
    const files = { 'cut.i2c': '@2ms power off\n' };
    const args = ['check', join(cwd, 'read.vcd'), '--board', 'MAX17094', '--scenario', 'cut.i2c'];
    const page = await open(reportOf(files, args, 1));
    await region(page, 'Findings').getByRole('button', { name: 'at 5.000 ms' }).first().click();
    await textOf(selected(page)).toMatch(/5\.000 ms\sS 28W . 02/);
  });

  it('counts, marks and reaches every disagreement with a capture', async () => {
    const codes = Array.from({ length: 30 }, (_, at) => (0x10 + at).toString(16));
    const wrongRead = (code) => [...wiperWrites([code]), 'fault flip byte 3 bit 0', READ('?')];
    const cwd = scratch({ 'a.i2c': trace(codes.flatMap(wrongRead)) });
    biastwin(['run', 'a.i2c', '--vcd', 'a.vcd'], { cwd });
    const page = await open(reportOf(cwd, ['check', 'a.vcd', '--board', 'ISL78419'], 1));
    await textOf(page.getByRole('banner')).toContain('30 failures');
    await region(page, 'Findings').getByRole('button', { name: /^at / }).nth(29).click();
    await textOf(selected(page)).toMatch(/disagreement\s*The real chip sent 2ch/);
    await marksOf(selected(page)).toEqual(['2c N']);
    await marksOf(region(page, 'Transactions').locator('.wires')).toEqual(['2c N']);
  });

  it('gives the true cause of NACKs that the twin would not have sent, in every row', async () => {
    const store = 'S 2fW A ff A P\nS 2fW A aa A P\npoll S 2fW A 55 A P within 20ms\n';
    const cwd = scratch({ 'a.i2c': `board MAX8738\n${store}${store}` });
    biastwin(['run', 'a.i2c', '--option', 'max8738.busyNacks=address', '--vcd', 'a.vcd'], { cwd });
    const page = await open(reportOf(cwd, ['check', 'a.vcd', '--board', 'MAX8738'], 1));
    const cause = expect.stringMatching(/disagreement\s*The real chip NACKed, where the twin ACKs/);
    await eventually(() => rows(page).filter({ hasText: '×' }).allInnerTexts()).toEqual([
      cause,
      cause,
    ]);
  });

  it('leads to the transaction in a log with no edges or times, and says what was not measured', async () => {
    const write = (byte) => [
      'Start',
      'Address write: 2F',
      'Write',
      'ACK',
      `Data write: ${byte}`,
      'ACK',
      'Stop',
    ];
    const log = ['FF', '42', 'FF', '00'].flatMap(write).map((text) => `i2c-1: ${text}\n`);
    const page = await open(
      reportOf({ 'a.txt': log.join('') }, ['check', 'a.txt', '--board', 'MAX8738'], 1),
    );
    await textOf(region(page, 'Transactions')).toMatch(/were not measured[^]*no sample rate/);
    await rows(page).last().click();
    await region(page, 'Findings').getByRole('button', { name: 'Show' }).first().click();
    await textOf(selected(page)).toMatch(/S 2fW A 42 A P\s+disagreement/);
  });

  it('shows golden and actual side by side, at the first difference', async () => {
    const same = 'S 2fW A 11 A 10 A P\nS 2fW A ff A P\n'.repeat(50);
    const files = {
      'golden.i2c': `${same}S 2fW A 11 A 5a A P\n${same}`,
      'actual.i2c': `${same}S 2fW A 11 A 5b A P\n${same}`,
    };
    const page = await open(reportOf(files, ['diff', 'golden.i2c', 'actual.i2c'], 1));
    await eventually(() => selected(page).locator('mark').allInnerTexts()).toEqual(['5a', '5b']);
    const [left, right] = await Promise.all(
      (await selected(page).locator('mark').all()).map((mark) => mark.boundingBox()),
    );
    expect([right.y - left.y, right.x - left.x > 400]).toEqual([0, true]);
  });

  it('marks the byte that differs, far into a long write', async () => {
    const long = (byte) => `S 50W A ${'11 A '.repeat(500)}${byte} A ${'22 A '.repeat(9)}P`;
    const files = { 'a.i2c': long('37'), 'b.i2c': long('ee') };
    const page = await open(reportOf(files, ['diff', 'a.i2c', 'b.i2c'], 1));
    await marksOf(selected(page)).toEqual(['37', 'ee']);
    await textOf(selected(page)).toContain(
      'S 50W A [499 more bytes] 11 A ee A 22 A [8 more bytes] P',
    );
    await textOf(region(page, 'Findings')).toContain('^^ byte 501');
  });

  it('opens at a read-back that differs, and shows insertions and tolerated reads as such', async () => {
    const files = {
      'a.i2c': trace(READ('80'), wiperWrites(['5a']), READ('5a'), wiperWrites(['10', '11', '12'])),
      'b.i2c': trace(
        READ('80'),
        wiperWrites(['5a']),
        READ('80'),
        wiperWrites(['10', 'f0', 'f1', '11', '12']),
      ),
      'c.i2c': trace(READ('33'), wiperWrites(['5a']), READ('5a'), wiperWrites(['10', '11', '12'])),
    };
    const page = await open(reportOf(files, ['diff', 'a.i2c', 'b.i2c'], 1));
    await marksOf(selected(page)).toEqual(['5a', '80']);
    expect(await rows(page).filter({ hasText: 'not in the golden trace' }).count()).toBe(2);
    await textOf(region(page, 'Findings')).toContain('2 more differences');
    const noted = await open(reportOf(files, ['diff', 'a.i2c', 'c.i2c']));
    await marksOf(selected(noted)).toEqual(['80', '33']);
    await textOf(region(noted, 'Findings')).toContain('1 read with other data');
  });

  it('leads from --golden to the difference, and shows the NACK that lost a write', async () => {
    const script = (pause) =>
      `board ISL78419\nS 28W A 00 A 5a A P\n${pause}\nwait 50ms\n${READ('?')}\nwait 1s`;
    const files = {
      'a.i2c': script('wait 30ms\nS 28W A 02 A 80 A P'),
      'b.i2c': script('@5ms S 28W N P'),
    };
    const page = await open(reportOf(files, ['run', 'b.i2c', '--golden', 'a.i2c'], 1));
    await textOf(selected(page)).toMatch(/02 A 80[^]*S 28W N P/);
    await page.getByLabel('Part of the report').selectOption('FAILED: b.i2c');
    await region(page, 'Findings').getByRole('button', { name: 'at 5.000 ms' }).first().click();
    await textOf(selected(page)).toMatch(/S 28W N P\s+difference/);
    await marksOf(selected(page)).toEqual(['28W N']);
  });

  it('shows a WARN in amber, and opens a failed sweep on its outcomes, with a command', async () => {
    const name = `${MARKUP}.i2c`;
    const files = { [name]: 'board MAX8738\nS 2fW ? 11 ? 10 ? P\nwait 1ms\nS 2fW ? ff ? P\n' };
    const sweep = ['sweep', 'faults', name, '--case', 'flip byte 2 bit 0'];
    const warned = await open(reportOf(files, sweep));
    await textOf(warned.getByRole('status')).toBe('Passed with warnings');
    const [red, green, blue] = await region(warned, 'Outcomes')
      .getByText('warn', { exact: true })
      .evaluate((pill) =>
        pill.ownerDocument.defaultView.getComputedStyle(pill).color.match(/\d+/g).map(Number),
      );
    expect([red > green, green > blue + 40]).toEqual([true, true]);

    const page = await open(reportOf(files, [...sweep, '--expect', 'max8738.code = 17'], 1));
    const command = region(page, 'Outcomes').locator('.command-box');
    await textOf(command).toMatch(/^To run its first case alone[^]*biastwin sweep faults .*<img/);
    expect([await inSight(command), await page.locator('img').count()]).toEqual([true, 0]);
    await page.getByRole('button', { name: 'transfer 1' }).click();
    await textOf(selected(page)).toContain('set the DAC to 16');
  });

  it('gives the command that made it, and --strict as the cause', async () => {
    const files = { 'a b.i2c': 'board MAX8738\nS 2fW A 11 A 80 A P\n' };
    const page = await open(reportOf(files, ['run', 'a b.i2c', '--strict'], 1));
    await textOf(page.getByRole('navigation')).toContain(
      "biastwin run --report out.html 'a b.i2c' --strict",
    );
    await textOf(region(page, 'Findings')).toContain('It fails only because of --strict.');
  });

  it('says that its command was refused, or that the file was cut short', async () => {
    const cwd = scratch({ 'a.i2c': trace() });
    reportOf(cwd, ['run', 'a.i2c']);
    const whole = readFileSync(join(cwd, 'out.html'), 'utf8');
    for (const share of [0.3, 0.99]) {
      writeFileSync(join(cwd, 'cut.html'), whole.slice(0, whole.length * share));
      await textOf((await open(urlOf(cwd, 'cut.html'))).getByRole('alert')).toContain('cut short');
    }
    const page = await open(reportOf(cwd, ['run', 'a.i2c', '--board', 'NO-SUCH'], 2));
    await textOf(page.getByRole('status')).toBe('No result');
    await textOf(region(page, 'Findings')).toContain('NO-SUCH');
  });

  it('reaches each listed occurrence, and marks the rows past them', async () => {
    const scenario = 'board MAX8738\nrepeat 130\nS 2fW A 42 N P\nS 2fW A 55 A P\nend';
    const page = await open(reportOf({ 'a.i2c': scenario }, ['run', 'a.i2c'], 1));
    const findings = region(page, 'Findings');
    await textOf(findings).toContain('30 more are counted, but not listed.');
    await findings.getByRole('button', { name: 'Show 95 more' }).click();
    await findings.getByRole('button', { name: /^at / }).nth(99).click();
    await eventually(() => selected(page).getAttribute('id')).toBe('row-198');
    await eventually(() => inSight(waveform(page))).toBe(true);
    await page.getByRole('listbox').press('End');
    await page.getByRole('listbox').press('ArrowUp');
    await textOf(selected(page)).toMatch(/S 2fW A 42 N P\s+reserved-access/);
  });

  describeWith([program('gcc')], 'of a program', () => {
    const exec = ['exec', '--board', 'ISL78419', '--', './fw'];

    it('has its last output, and the line and the callers of each row and occurrence', async () => {
      const cwd =
        firmwareFolder(`static void put(uint8_t reg) { biastwin_i2c_write(0x28, &reg, 1); }
        int main(void) { put(1);
          biastwin_delay_ms(100); put(5);
          assert(!"calibrated"); }`);
      const page = await open(reportOf(cwd, exec, 1));
      await textOf(region(page, 'Last output')).toMatch(/fw\.c:6.*Assertion.*calibrated/);
      await textOf(region(page, 'Findings')).toMatch(
        /at 0\.\d+ ms\s+fw\.c:3\s+called from fw\.c:4\s+S 28W A 01 N P\s+at 100\.\d+ ms\s+fw\.c:3\s+called from fw\.c:5/,
      );
      await rows(page).nth(1).click();
      await textOf(selected(page)).toMatch(/S 28W A 05 N P[^]*fw\.c:3/);
      await textOf(region(page, 'Transactions')).toContain('called from fw.c:5');
      await eventually(() => inSight(waveform(page))).toBe(true);
    });

    it('shows the transfer that was too fast, and not a good one of the same bytes', async () => {
      const cwd = firmwareFolder(`int main(void) {
        for (uint8_t pass = 0, reg = 0, value; pass < 2; pass++) {
          biastwin_i2c_write_read(0x28, &reg, 1, &value, 1);
          biastwin_i2c_speed(1000000);
        } }`);
      const page = await open(reportOf(cwd, exec, 1));
      await region(page, 'Findings').getByRole('button').first().click();
      await textOf(region(page, 'Transactions').locator('.wires')).toContain('1 MHz');
      await textOf(rows(page).first()).not.toContain('timing');
    });
  });
});
