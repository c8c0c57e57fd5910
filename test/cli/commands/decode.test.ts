import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  claiming,
  SAMPLES,
  samplesOf,
  sigrokMembers,
  TRAFFIC,
  vcd,
  zip,
} from '../../capture/layouts.js';
import { BIN, biastwin, scratch } from '../../support/command.js';

const fileWith = (content) => join(scratch({ capture: content }), 'capture');
const shell = (script, file) =>
  spawnSync('bash', ['-c', script, process.execPath, BIN, file], { encoding: 'utf8' });

describe('biastwin decode', () => {
  it('prints transactions on stdout and notes on stderr', () => {
    const result = biastwin(['decode', fileWith(vcd(SAMPLES.slice(22)))]);
    expect(result).toMatchObject({ status: 0, stdout: `${TRAFFIC.slice(1).join('\n')}\n` });
    expect(result.stderr).toMatch(/^note: Left out 28 clocks.*\n$/);
  });

  it('takes its flags', () => {
    const file = fileWith(`a,b\n${SAMPLES.map((bits) => `${bits >> 1},${bits & 1}\n`).join('')}`);
    const flags = '--times --scl b --sda 0 --sample-rate 1GHz --spike 0'.split(' ');
    expect(biastwin(['decode', file, ...flags]).stdout).toMatch(/^@20ns S 28W A 02 A 80 A P\n/);
  });

  it('prints what comes before the damage, then one message, and exits with 2', async () => {
    const session = await zip(sigrokMembers(SAMPLES));
    const cut = session.subarray(0, session.indexOf('logic-1-10'));
    const result = biastwin(['decode', fileWith(cut)]);
    expect(result).toMatchObject({ status: 2, stdout: `${TRAFFIC.slice(0, 2).join('\n')}\n` });
    expect(result.stderr).toMatch(/^biastwin: .*capture: The file is cut off.*\n$/);
  });

  it('refuses an archive that would expand past 64 GiB, within 256 MB of memory', async () => {
    const session = claiming(await zip(sigrokMembers(SAMPLES, { chunk: 70 })), 4e9);
    const result = shell('ulimit -d 262144 -t 10; "$0" "$1" decode "$2"', fileWith(session));
    expect(result).toMatchObject({ status: 2, stdout: '' });
    expect(result.stderr).toMatch(/^biastwin: .*limit of 64 GiB.*\n$/);
  });

  it('stops without an error at a closed pipe, and with one when the disk is full', () => {
    const file = fileWith(vcd(samplesOf(Array(9000).fill('S 28W N P'))));
    const piped = shell('set -o pipefail; "$0" "$1" decode "$2" | head -n 1', file);
    expect(piped).toMatchObject({ status: 0, stdout: 'S 28W N P\n', stderr: '' });
    const full = shell('"$0" "$1" decode "$2" > /dev/full', file);
    expect(full).toMatchObject({ status: 2, stderr: expect.stringMatching(/^biastwin: .*disk/) });
  });
});
