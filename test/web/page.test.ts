import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { referenceBoards } from '../../src/chips/reference-boards.js';
import { BIN, ROOT, scratch } from '../support/command.js';
import { serve as startServe, start } from '../support/serve.js';
import { openBench } from './bench.js';
import { describeInBrowsers, endsOfLine, eventually, overflows, textOf } from './browser.js';
import { region } from '../support/report.js';

/** The third series colour of the light theme, which is VGON's on the MAX17094's board. */
const GREEN = [0x15, 0x99, 0x4d];

const serve = (...flags) => startServe(flags);

const statuses = (page) => page.getByRole('log').locator('span').allInnerTexts();

/** Firefox did not count the driver's own two clicks as a double click on a busy machine. */
async function doubleClick(button) {
  for (const detail of [1, 2]) await button.dispatchEvent('click', { detail });
}

async function type(page, line) {
  await page.getByLabel('Control line').fill(line);
  await page.keyboard.press('Enter');
}

describeInBrowsers('the live page', (open) => {
  it('cuts the power, and shows the rails fall', async () => {
    const page = await open((await serve('--board', 'MAX17094')).url);
    const key = (name) => region(page, 'Timeline').getByRole('button', { name });
    await textOf(key('vgon')).toMatch(/vgon\s22 V/);
    await page.getByLabel('Time shown').selectOption('Last 60 s');
    await page.getByRole('switch', { name: 'Power', checked: true }).click();
    for (const rail of ['vin', 'avdd', 'vgon', 'vgoff', 'vcom'])
      await textOf(key(rail)).toMatch(/\s0 V$/);
    await textOf(region(page, 'Chips')).toContain('Unpowered');
    await page.getByRole('switch', { name: 'Power', checked: false }).waitFor();
    // The plot runs from 22 V down to -6.5 V, so 0 V is about three quarters of the way down.
    const rails = page.getByRole('img', { name: 'Rails against time' });
    await eventually(async () => (await endsOfLine(rails, GREEN))[1]).toBeGreaterThan(0.6);
    expect((await endsOfLine(rails, GREEN))[0]).toBeLessThan(0.2);
  });

  it('takes lines and settings by keyboard, and links a finding to its transaction', async () => {
    const page = await open((await serve('--board', 'MAX8738')).url);
    await page.getByRole('textbox', { name: 'hv', exact: true }).fill('18');
    await page.keyboard.press('Enter');
    await textOf(page.getByRole('log')).toMatch(/set hv 18 ok/);
    await type(page, 'S 2fW A 11 A 5a A P');
    await type(page, 'S 2fW A 42 N P');
    await type(page, 'get vcmo');
    await textOf(page.getByRole('log')).toMatch(/get vcmo error .*vcom/);
    await textOf(region(page, 'Chips')).toMatch(/DAC\s+was 64 40h\s90 5ah\s+EEPROM\s+64 40h/);

    await region(page, 'Findings').getByRole('button').press('Enter');
    const rows = page.getByRole('listbox');
    await textOf(rows.getByRole('option', { selected: true })).toMatch(
      /42 N P\sreserved-access\s*NACK: 42h is not a command/,
    );
    await rows.press('ArrowUp');
    await textOf(page.locator('.wires')).toMatch(/5a A P set the DAC to 90[^]*100 kHz/);
    await page.getByRole('img', { name: 'SCL and SDA' }).waitFor();
  });

  it('reconnects to the next run, after showing the verdict of the last', async () => {
    const { stop, url } = await serve('--board', 'MAX8738');
    const page = await open(url);
    const status = page.getByRole('status');
    await textOf(status).toBe('Live');
    await stop();
    await textOf(status).toBe('Passed');
    await type(page, 'power off');
    await textOf(page.getByRole('log')).toContain('not connected');

    const next = await serve('--board', 'LT1942', '--port', new URL(url).port);
    await textOf(page.getByRole('heading', { level: 1 })).toBe('LT1942');
    await page.getByRole('switch', { name: 'Power', checked: true }).waitFor();
    next.child.kill('SIGKILL');
    await textOf(status).toBe('Reconnecting');

    await serve('--board', 'MAX8738', '--port', new URL(url).port, '--token', 'new');
    await textOf(status).toBe('Wrong token');
    expect(await page.locator('main').count()).toBe(0);
  });

  it('says that the twin is suspended, and that it could not save its state', async () => {
    const folder = join(scratch(), 'gone');
    mkdirSync(folder);
    const { child, url } = await serve('--board', 'MAX8738', '--state', join(folder, 'a.json'));
    const page = await open(url);
    const status = page.getByRole('status');
    await textOf(status).toBe('Live');
    child.kill('SIGSTOP');
    await textOf(status).toBe('Not responding');
    child.kill('SIGCONT');
    await textOf(status).toBe('Live');

    rmSync(folder, { recursive: true });
    await type(page, 'S 2fW A 11 A 5a A P\nS 2fW A aa A P');
    await textOf(status).toBe('Stopped');
    await textOf(page.getByRole('alert')).toContain('a.json');
    await textOf(region(page, 'Findings')).toMatch(/^Findings\s+failed[^]*a\.json/);
  });

  it('plays all of a pasted scenario, and lines that are sent together back to back', async () => {
    const page = await open((await serve('--board', 'MAX8738')).url);
    const scenario = readFileSync(join(ROOT, 'examples/calibrate.i2c'), 'utf8');
    await type(page, scenario);
    const statements = scenario.match(/^\w.*/gm);
    await eventually(() => statuses(page)).toEqual(
      statements.map(() => expect.stringMatching(/^ok/)),
    );
    await textOf(region(page, 'Chips')).toContain('1 store');
    await type(page, 'S 2fW A 11 A 5a A P\nS 2fW A aa A P\npoll S 2fW A 55 A P within 8ms\nget hv');
    await textOf(page.getByRole('log')).toMatch(/8ms error the poll[^]*1 of these 4 lines/);
  });

  it('shows the lines of an open repeat as queued, and cancels them at Stop', async () => {
    const { twin, url } = await openBench();
    const page = await open(url);
    await textOf(page.getByRole('status')).toBe('Virtual time');
    await type(page, 'repeat 2\nget hv');
    const queued = expect.stringMatching(/^queued until/);
    await eventually(() => statuses(page)).toEqual([queued, queued]);
    await type(page, 'end\n@6s power off\nset hv 17V');
    await eventually(() => statuses(page)).toEqual(['ok', 'ok', 'ok', 'running…', 'queued']);
    await page.getByRole('button', { name: 'Stop' }).click();
    await textOf(page.getByRole('log')).toMatch(/17V error It was stopped/);
    twin.wait('10s');
    expect(twin.get('hv')).toBe(20);
  });

  it('acts once on a double click, and lets the switch override a power cycle', async () => {
    const { twin, url } = await openBench({}, 'MAX17094');
    const page = await open(url);
    const lines = () => page.getByRole('log').locator('code').allInnerTexts();
    // Time stands still, so the rails do not fall.
    await doubleClick(page.getByRole('button', { name: 'New panel' }));
    await page.getByRole('switch', { name: 'Power', checked: false }).waitFor();
    await doubleClick(page.getByRole('switch', { name: 'Power' }));
    await eventually(() => statuses(page)).toEqual(['error It was stopped.', 'ok']);
    expect([await lines(), twin.get('vin')]).toEqual([['new panel', 'power on'], 3.3]);
  });

  it('goes on listing after Home, with few rows, and remembers its theme', async () => {
    const { twin, url } = await openBench();
    const page = await open(url);
    const rows = page.getByRole('listbox');
    for (let code = 0; code < 12; code++) twin.i2c.write(0x2f, [0x11, code]);
    await textOf(rows).toContain('DAC to 11');
    await rows.press('Home');
    twin.i2c.write(0x2f, [0x11, 99]);
    await textOf(page.getByRole('banner')).toContain('13 transactions');
    await rows.press('End');
    await textOf(rows).toContain('DAC to 99');

    const theme = () => page.locator('html').getAttribute('data-theme');
    await page.getByRole('button', { name: 'light and dark' }).press('Enter');
    // On a busy machine, Firefox may otherwise reload before the page has handled the button.
    await eventually(theme).toBe('dark');
    await page.reload();
    await eventually(theme).toBe('dark');
  });

  it('shows a transaction with no STOP, a chip that is shut down, a pin and a forced net', async () => {
    const { twin, url } = await openBench({}, 'MAX17094');
    const page = await open(url);
    await type(page, 'set max17094.en low\nset avdd 3V\nS 28W A 00 A 22 A');
    await textOf(page.getByRole('listbox')).toMatch(/S 28W A 00 A 22 A\sno STOP yet/);
    await textOf(page.getByRole('banner')).toContain('Bus held');
    await textOf(region(page, 'Chips')).toContain('Shut down');
    await page.getByRole('img', { name: /Lanes: en, / }).waitFor();
    await textOf(region(page, 'Timeline').getByRole('button', { name: 'avdd' })).toMatch(
      /forced\s*3 V/,
    );
    await type(page, 'P\nrelease avdd\nrelease max17094.en');
    await textOf(page.getByRole('listbox')).toContain('22 A P');
    twin.wait('1ms');
    await textOf(page.locator('body')).not.toMatch(/held|forced/i);
  });

  it('marks what a write changed in the registers and in a memory', async () => {
    const chips = [{ part: '24C16', id: 'ee' }];
    const { twin, url } = await openBench({}, { extends: 'TPS65185', chips });
    const page = await open(url);
    const marked = () => region(page, 'Chips').locator('mark').allInnerTexts();
    twin.set('tps65185.wakeup', 'high');
    twin.wait('20ms');
    // Block 3 of the EEPROM, and then VSET in VADJ, which is 23h after a reset.
    twin.i2c.write(0x53, [0x10, 0x41, 0xff, 0x43]);
    twin.wait('20ms');
    twin.i2c.write(0x68, [0x02, 0x26]);
    await eventually(marked).toEqual(['38 26h', 'VSET=6', '41', '43']);
    await textOf(page.getByLabel('Memory, in hex')).toContain('310: 41 ff 43 ff');
    await page.getByRole('option', { name: '53W' }).click();
    await eventually(marked).toEqual(['41', '43']);
  });

  it('gives each of 17 rails its own line, and a range where VCOM is too dense to keep', async () => {
    const supplies = Object.fromEntries([...Array(17).keys()].map((at) => [`r${at}`, `${at}V`]));
    const { twin, url } = await openBench({}, { extends: 'MAX8738', supplies });
    for (let index = 0; index < 12_000; index++)
      twin.i2c.write(0x2f, [0x11, index % 2 ? 0x5b : 0x7f]);
    const page = await open(url);
    const keys = region(page, 'Timeline').getByRole('button', { name: /^r\d/ }).locator('.swatch');
    const colours = () => keys.evaluateAll((all) => all.map((one) => one.style.background));
    await eventually(async () => new Set(await colours()).size).toBe(17);
    await page
      .getByRole('img', { name: 'VCOM against time' })
      .hover({ position: { x: 150, y: 40 } });
    await textOf(region(page, 'Timeline').getByRole('button', { name: 'vcom' })).toMatch(
      /2\.992 V to 3\.561 V/,
    );
    await textOf(region(page, 'Timeline')).toContain('A shaded band');
  });

  it('holds a short program until it is opened, and stays up after it', async () => {
    const ctl = [process.execPath, BIN, 'ctl', 'S 2fW A 11 A 5a A P'];
    const flags = ['--board', 'MAX8738', '--wait-for-page'];
    const { child, output, ended } = start(process.execPath, [BIN, 'exec', ...flags, '--', ...ctl]);
    await eventually(() => output.stderr).toContain('starts once the page is open');
    expect(output.stdout).toBe('');
    const { url } = JSON.parse(output.stderr.split('\n')[0]);
    const page = await open(url);
    await textOf(page.getByRole('status')).toBe('Passed');
    await page.reload();
    await textOf(page.getByRole('listbox')).toContain('set the DAC to 90');
    await type(page, 'get max8738.code\npower off');
    await eventually(() => statuses(page)).toEqual(['ok 90', expect.stringMatching(/^error/)]);
    child.kill('SIGINT');
    expect((await ended).status).toBe(0);
  });

  it('keeps names as text, and fits a narrow window', async () => {
    const name = '<img src=x onerror=alert(1)></script>'.repeat(3);
    const { url } = await openBench(
      { title: name, token: 'k' },
      { ...referenceBoards.MAX17094, name },
    );
    const page = await open(url, { viewport: { width: 360, height: 700 } });
    await textOf(page.getByRole('heading', { level: 1 })).toBe(name);
    await page.getByText('Pins', { exact: true }).click();
    await page.getByRole('button', { name: 'set max17094.en low' }).click();
    await textOf(page.getByRole('log')).toBe('set max17094.en low ok');
    expect(await page.locator('img').count()).toBe(0);
    expect(await overflows(page)).toBe(false);
  });
});
