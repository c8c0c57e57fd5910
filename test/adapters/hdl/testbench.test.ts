import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { biastwin, ROOT, scratch } from '../../support/command.js';
import { describeWith } from '../../support/tools.js';
import { exec } from '../exec-support.js';
import { bench, icarus, ICARUS } from './support.js';

const BUS = 'biastwin_i2c board (.*);';
const WRITE = "write(7'h28, 2, 8'h80);";

describeWith(ICARUS, 'a testbench', () => {
  it.each([
    ['1us / 1us', 1],
    ['1ms / 1ns', 0.001],
    ['100ns / 100ns', 10],
    ['1ps / 1fs', 1e6],
  ])('keeps its own time at a timescale of %s', (timescale, us) => {
    const { ok, recording } = exec(bench(`${BUS} initial ${WRITE}`, { timescale, us }));
    expect(ok).toBe(true);
    expect(recording).toContain('@5us S 28W A 02 A 80 A P');
  });

  it('counts a STOP in the instant of $finish', () => {
    const { ok, wire } = exec(bench(`${BUS} initial begin ${WRITE} $finish; end`));
    expect({ ok, wire }).toEqual({ ok: true, wire: ['S 28W A 02 A 80 A P'] });
  });

  it('takes SDA that is low from time 0 for a START', () => {
    const body = `${BUS} initial begin sda_low = 1; #5000 send(8'h50); stop; end`;
    expect(exec(bench(body))).toMatchObject({ ok: true, wire: ['S 28W A P'] });
  });

  it.each(["1'bx", "1'b0"])('ignores wires that are %s until its reset', (level) => {
    const body = `${BUS} reg rst = 1; assign scl = rst ? ${level} : 1'bz, sda = rst ? ${level} : 1'bz;
      initial begin #30 rst = 0; ${WRITE} end`;
    expect(exec(bench(body))).toMatchObject({ ok: true, rules: [], wire: ['S 28W A 02 A 80 A P'] });
  });

  it('takes SDA that moves while SCL is low from time 0 for no START', () => {
    const body = `${BUS} initial begin scl_low = 1; #5000 sda_low = 1; #5000 sda_low = 0;
      #5000 scl_low = 0; ${WRITE} end`;
    expect(exec(bench(body))).toMatchObject({ ok: true, wire: ['S 28W A 02 A 80 A P'] });
  });

  it('is told if its unit of time is the default, a second', () => {
    const { stderr } = exec(bench(`${BUS} initial ${WRITE}`, { timescale: '1s / 1s', us: 1 }));
    expect(stderr).toContain('tb has no `timescale, so #1 is a whole second.');
  });

  it('gives a finding the time of the simulation', () => {
    const { findings } = exec(bench(`${BUS} initial #1_000_000 write(7'h28, 1, 0);`));
    // The START ends at 10 µs, and the pointer's eighth bit 17 clocks later.
    expect(findings).toMatchObject([{ rule: 'reserved-access', timeNs: 1_180_050 }]);
  });

  it('sees SCL stretched until the store has ended', () => {
    const part = readFileSync(join(ROOT, 'examples/own-part/gamma2.yaml'), 'utf8');
    const folder = scratch({
      'gamma2.yaml': part.replace('writeTime: 20ms', 'whileBusy: stretch, writeTime: 20ms'),
      'board.yaml': readFileSync(join(ROOT, 'examples/own-part/board.yaml'), 'utf8'),
    });
    const body = `${BUS} time stored;
      initial begin write(7'h74, 8'hff, 8'h80); stored = $time; poll(7'h74); end
      always @(posedge scl) if ($time - stored > 1_000_000 && $time - stored < 20_001_000) $display("%0d", $time - stored);`;
    const { rules, lines, wire } = exec(bench(body), { board: join(folder, 'board.yaml') });
    // The store began one spike filter after the STOP.
    expect(lines).toEqual(['20000050']);
    expect(wire.at(-1)).toBe('S 74W A P');
    expect(rules.filter((rule) => rule.startsWith('timing'))).toEqual([]);
  });

  it("follows a scenario's ramp through the threshold, with no bus", () => {
    const folder = scratch({ 'sag.i2c': 'wait 1ms\nramp vin 0V over 3.3ms' });
    const body = `wire up; biastwin_sense #(.NAME("vin")) sense (.level(up));
      biastwin_drive #(.NAME("isl78419.en")) en (.level(1'b1));
      initial #1 @(negedge up) $display("%0d", $time);`;
    const { lines } = exec(bench(body), { options: ['--scenario', join(folder, 'sag.i2c')] });
    expect(lines).toEqual(['2650000']);
  });

  it('is stopped by --for, with all that it has printed', () => {
    const body = `${BUS} initial ${WRITE} always #400_000 $display("%0d", $time);`;
    const { ok, timeNs, lines } = exec(bench(body), { options: ['--for', '1ms'] });
    expect({ ok, timeNs, lines }).toEqual({ ok: true, timeNs: 1e6, lines: ['400000', '800000'] });
  });

  it('keeps to its own time beside a script that sleeps, and with --real-time', () => {
    const command = bench(`${BUS} initial #50_000_000 ${WRITE}`);
    const script = ['sh', '-c', '"$@" & while kill -0 $! 2>&-; do sleep 0.05; done', '-'];
    const first = (run) => Number(/^@([\d.]+)ms S 28W A 02/m.exec(run.recording)[1]);
    const real = exec(command, { options: ['--real-time'] });
    const originMs = Number(/simulation is ([\d.]+) ms/.exec(real.stderr)[1]);
    expect(first(real) - originMs).toBeCloseTo(50.005, 2);
    const late = ['sh', '-c', 'for i in $(seq 30); do date >/dev/null; done; "$@"', '-'];
    expect(first(exec([...late, ...command]))).toBe(50.005);
    expect(exec([...script, ...command]).wire).toEqual(['S 28W A 02 A 80 A P']);
  });

  it('keeps its NVM in --state, and is compared with a golden trace', () => {
    const folder = scratch();
    const [state, golden] = [join(folder, 'panel.json'), join(folder, 'golden.i2c')];
    const command = icarus('store.v');
    const options = ['--golden', golden, '--expect', 'isl78419.writes = 1'];
    expect(exec(command, { options: [...options, '--update', '--state', state] }).ok).toBe(true);
    expect(exec(command, { options }).ok).toBe(true);
    const second = exec(command, { options: [...options, '--state', state] });
    expect(second.wire).toEqual(['S 28W A 00 A Sr 28R A 5a N P']);
    expect(second.status).toBe(1);
  });

  describe('with a mistake in its wiring', () => {
    const glitch = (net) => `reg bad = 0; assign ${net} = bad ? 1'bx : 1'bz;`;
    const drive = (name, level) => `biastwin_drive #(.NAME("${name}")) en (.level(${level}));`;
    it.each([
      [`${BUS} ${glitch('sda')} initial #700 bad = 1;`, 'SDA is x (unknown) at 700 ns.'],
      [`${BUS} assign sda = 1'bx; initial ${WRITE}`, 'SDA is x (unknown) at 10 µs, with the bus'],
      [`${BUS} assign scl = 1'bx; initial #100;`, 'SCL is x (unknown) from start to end.'],
      [`${BUS} assign sda = 1'b0; initial #100;`, 'SDA was never high, as if it had no pull-up.'],
      [
        `reg on = 1; ${drive('isl78419.en', 'on')} initial #40 on = 1'bx;`,
        'tb.en (biastwin_drive) drives isl78419.en with x (unknown) at 40 ns.',
      ],
      [`reg on; ${drive('isl78419.en', 'on')}`, 'with x (unknown) from start to end.'],
    ])('fails: %s', (body, message) => {
      const { status, failures } = exec(bench(body));
      expect(status).toBe(1);
      expect(failures).toMatchObject([{ message: expect.stringContaining(message) }]);
    });

    it('names a missing pull-up, though the design would wait forever', () => {
      const body = `${BUS} reg clk = 0; always #10 clk = !clk; initial ${WRITE}`;
      const { status, stderr } = exec(bench(body, { wires: 'wire scl; tri1 sda;' }));
      expect(status).toBe(1);
      expect(stderr).toContain('SCL is z (floating) at 0 ns, as if it had no pull-up.');
    });

    it('leaves the waveforms that led up to it', () => {
      const waves = join(scratch(), 'waves.vcd');
      const dump = `$dumpfile("${waves}"); $dumpvars;`;
      exec(bench(`${BUS} ${glitch('sda')} initial begin ${dump} #700 bad = 1; end`));
      expect(readFileSync(waves, 'utf8')).toContain('#700000');
    });

    it('only notes SDA that is let go just after the ACK has begun', () => {
      const body = `${BUS} reg high = 0; assign sda = high ? 1'b1 : 1'bz;
        initial begin start; send(8'h51); repeat (9) clock(1); stop; end
        initial begin #85_000 high = 1; #5100 high = 0; end`;
      const { ok, notes } = exec(bench(body));
      expect(ok).toBe(true);
      expect(notes).toEqual([expect.stringContaining('drove SDA high for up to 300 ns')]);
    });

    it.each([
      [drive('isl78419.enn', "1'b1"), /tb\.en \(biastwin_drive\): .*"isl78419\.enn".*isl78419\.en/],
      [drive('isl78419.busy', "1'b1"), /isl78419\.busy cannot be driven/],
      [drive('sda', "1'b1"), /through biastwin_i2c/],
      ['biastwin_sense rst (.level());', /tb\.rst \(biastwin_sense\): It has no NAME/],
      [`${BUS} biastwin_i2c other (.*);`, /The board has one bus/],
    ])('is refused: %s', (body, message) => {
      const { status, stderr } = exec(bench(body));
      expect(status).toBe(2);
      expect(stderr).toMatch(message);
    });
  });

  describe('in a sweep', () => {
    let command;
    const sweep = (kind, ...flags) => {
      command ??= icarus('store.v');
      const args = [kind, '--board', 'ISL78419', '--expect', 'isl78419.stored = 90', ...flags];
      return biastwin(['sweep', ...args, '--', ...command]);
    };

    it.each([
      ['corners', /PASS {2}corners sweep .* 0 failed/],
      ['assumptions', /PASS {2}assumptions sweep .* 0 failed/],
      ['wear', /0 stores a boot: passes/],
      ['power-cut', /power-lost-during-store .*next boot: recovers/],
    ])('is run at each of the %s', (kind, result) => {
      const { status, stdout } = sweep(kind);
      expect(stdout).toMatch(result);
      expect(status).toBe(0);
    });

    it.each([
      ['nack byte 2 in transfer 2', 'a NACK: recovers'],
      ['flip byte 2 bit 3 in transfer 2', 'a flipped bit: recovers'],
      ['stuck-sda for 8 clocks in transfer 2', 'SDA stuck low: recovers'],
      ['stuck-sda in transfer 2', 'SDA stuck low permanently: ends, exits with status 1'],
      ['reset byte 3 bit 7 in transfer 1', 'a master reset: recovers'],
      // The bus clear ends in a STOP that starts the store, and the bench does not wait for it.
      ['reset byte 2 bit 0 in transfer 2', 'FAIL  a master reset: exits with status 1'],
    ])('is run with the fault "%s"', (fault, result) => {
      expect(sweep('faults', '--case', fault).stdout).toContain(result);
    });
  });
});
