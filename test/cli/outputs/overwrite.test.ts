import { linkSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { biastwin, scratch } from '../../support/command.js';

const FILES = {
  'a.i2c': 'board MAX8738\nS 2fW A ff A P\n',
  'b.i2c': 'board MAX8738\nS 2fW A 00 A P\n',
  'timed.i2c': 'board MAX8738\n@1ms S 2fW A 00 A P\n',
  'typo.i2c': 'bord MAX8738\nS 2fW A 0g A P\n',
  'boot.py': 'print("boot")\n',
  fw: Buffer.from([0x7f, 0x45, 0x4c, 0x46, 2, 1, 1, 0]),
  'panel.json': '{\n  "version": 1,\n  "chips": {}\n}\n',
  'board.yaml': 'extends: MAX8738\n',
  'index.html': '<!doctype html><title>Mine</title>',
  'pom.xml': '<?xml version="1.0"?><project/>',
  'scope.vcd': '$version libsigrok $end\n$timescale 1 us $end\n',
};

describe('an output flag', () => {
  it.each([
    ['run --junit a.i2c b.i2c', 'a.i2c', 'not JUnit XML'],
    ['run --record a.i2c b.i2c', 'a.i2c', 'not a recording'],
    ['run --record typo.i2c b.i2c', 'typo.i2c', 'not a recording'],
    ['run --record timed.i2c timed.i2c', 'timed.i2c', 'also what is run'],
    ['run --record link.i2c timed.i2c', 'timed.i2c', 'also what is run'],
    ['run --json-file panel.json a.i2c', 'panel.json', 'not a verdict'],
    ['run --report index.html a.i2c', 'index.html', 'not a report'],
    ['run --junit pom.xml a.i2c', 'pom.xml', 'not JUnit XML'],
    ['run --vcd scope.vcd a.i2c', 'scope.vcd', 'not a VCD that biastwin wrote'],
    ['run --vcd board.yaml a.i2c', 'board.yaml', 'not a VCD'],
    ['run --golden boot.py --update a.i2c', 'boot.py', 'not a .i2c trace'],
    ['exec --board MAX8738 --record boot.py -- python3 boot.py', 'boot.py', 'also what is run'],
    ['exec --board MAX8738 --vcd fw -- ./fw', 'fw', 'also what is run'],
    ['exec --board MAX8738 --vcd fw -- sh -c ./fw;', 'fw', 'not a VCD'],
    ['sweep corners --junit a.i2c b.i2c', 'a.i2c', 'not JUnit XML'],
    ['diff --report a.i2c b.i2c timed.i2c', 'a.i2c', 'not a report'],
  ])('in "%s" leaves %s as it was', (command, name, cause) => {
    const cwd = scratch(FILES);
    linkSync(join(cwd, 'timed.i2c'), join(cwd, 'link.i2c'));
    const { status, stderr } = biastwin(command.split(' '), { cwd });
    expect(stderr).toContain(`would overwrite this file, which is ${cause}`);
    expect(status).toBe(2);
    expect(readFileSync(join(cwd, name))).toEqual(Buffer.from(FILES[name]));
  });

  it('replaces an empty file, and its own earlier output, whatever their names', () => {
    const flags = ['--json-file', '--junit', '--record', '--vcd', '--report'];
    const cwd = scratch({ ...FILES, ...Object.fromEntries(flags.map((_, index) => [index, ''])) });
    const outputs = flags.flatMap((flag, index) => [flag, String(index)]);
    for (const scenario of ['a.i2c', 'b.i2c'])
      expect(biastwin(['run', scenario, ...outputs], { cwd })).toMatchObject({ status: 0 });
    expect(readFileSync(join(cwd, '2'), 'utf8')).toContain('S 2fW A 00 A P');
  });
});
