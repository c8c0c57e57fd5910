import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sweep } from '../../src/index.js';
import { AVR_GCC, firmware, mcu } from '../adapters/avr/build.js';
import { GCC, I2C_TOOLS, PATH } from '../adapters/exec-support.js';
import { biastwin, scratch } from '../support/command.js';
import { boardWith, STRETCHER } from '../support/parts.js';
import { describeWith } from '../support/tools.js';

const STORE = 'twi_start(); twi_send(0x50); twi_send(0); twi_send(90); twi_stop();';
const PROBE = 'twi_start(); twi_send(0x50); twi_stop();';

function swept(kind, image, ...flags) {
  const { stdout, stderr } = biastwin([
    'sweep',
    kind,
    image,
    '--board',
    'ISL78419',
    '--json',
    ...flags,
  ]);
  expect(stderr).toBe('');
  const result = JSON.parse(stdout);
  return { ...result, summaries: result.rows.map(({ summary }) => summary) };
}

describeWith(AVR_GCC, 'a sweep of an image', () => {
  it('finds the store time that a fixed wait does not cover', () => {
    const { ok, summaries } = swept('corners', firmware(`${STORE} _delay_ms(30); ${PROBE}`));
    expect(ok).toBe(false);
    expect(summaries).toContainEqual(
      expect.stringMatching(/writeTime is over 30 ms: write-while-busy/),
    );
  });

  it('cuts the power, varies the assumptions, and counts the boots', () => {
    const image = firmware(STORE);
    expect(swept('power-cut', image).summaries[1]).toMatch(/^power-lost-during-store .* recovers$/);
    expect(swept('assumptions', image).notes.join()).toContain('ISL78419-05');
    expect(swept('wear', image).notes).toEqual([
      'ISL78419 passes its rating of 1000 stores at boot 1001.',
    ]);
  });

  it("carries the MCU's own EEPROM from boot to boot", async () => {
    const image = firmware(
      `if (eeprom_read_byte(0) == 1) { ${PROBE} } else { ${STORE} eeprom_write_byte(0, 1); }`,
    );
    const { rows } = await sweep('wear', { image, board: 'ISL78419' });
    expect(rows.map(({ summary }) => summary)).toEqual([
      '1 store a boot: passes',
      '0 stores a boot: passes',
    ]);
    // The flag is set while the store has yet to end, so a cut then leaves a torn value permanently.
    expect(swept('power-cut', image).summaries).toContainEqual(
      expect.stringMatching(/power-lost.*leaves a wrong value/),
    );
  });

  it('tells a lost store from a hang', () => {
    const { summaries } = swept('faults', firmware(STORE));
    expect(summaries).toContain('SDA stuck low permanently: hangs');
    expect(summaries).toContainEqual(expect.stringMatching(/^a NACK: .*loses its store/));
    expect(summaries).toContainEqual(expect.stringMatching(/^a master reset: recovers/));
  });

  it('has a TWI unit that waits for a stretched clock', () => {
    const store =
      'twi_start(); twi_send(0x7c); twi_send(0xff); twi_send(0x80); twi_send(3); twi_stop();';
    const image = firmware(
      `${store} twi_start(); twi_send(0x7c); twi_send(0); twi_send(7); twi_stop();`,
    );
    const run = mcu(image, join(scratch(boardWith(STRETCHER)), 'board.yaml'));
    expect(run).toMatchObject({
      ok: true,
      findings: [],
      signals: { 'u.vpos': 7, 'u.vpos.stored': 3 },
    });
  });
});

describeWith([GCC, I2C_TOOLS], 'exec and sweep', () => {
  it('judge alike a poll that --for cuts off, beside a scenario that goes on', () => {
    const cwd = scratch({ 'beside.i2c': 'wait 1s\nexpect vin = 3.3V\n' });
    const script =
      'i2cset -y 1 0x28 0 90; until i2cget -y 1 0x28 >/dev/null 2>&1; do sleep 0.001; done';
    const flags = ['--board', 'ISL78419', '--for', '10ms', '--scenario', 'beside.i2c', '--json'];
    const run = (...command) =>
      biastwin([...command, ...flags, '--', 'sh', '-c', script], { cwd, env: { PATH } });
    const alone = JSON.parse(run('exec').stderr);
    expect(alone).toMatchObject({ ok: true, findings: [] });
    expect({
      ...JSON.parse(run('sweep', 'assumptions').stdout).unvaried,
      name: alone.name,
    }).toEqual(alone);
  });
});
