import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, it, onTestFinished } from 'vitest';
import { biastwin, ROOT, scratch } from '../../support/command.js';
import { intelHex } from '../i8051/build.js';

it('an image is watched and driven through its page and its control socket', async () => {
  // JB P2.0,$; CLR P2.1; SJMP $.
  const folder = scratch({
    'a.hex': intelHex([0x20, 0xa0, 0xfd, 0xc2, 0xa1, 0x80, 0xfe]),
    'board.yaml':
      'version: 1\nextends: ISL78419\nnets: { key: high }\nmcu: { pins: { P2.0: key, P2.1: isl78419.en } }\n',
  });
  const flags = ['a.hex', '--mcu', '8051', '--board', 'board.yaml', '--serve', '--for', '600s'];
  const child = spawn(process.execPath, [join(ROOT, 'dist/bin/biastwin.js'), 'mcu', ...flags], {
    cwd: folder,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const [ready] = await once(createInterface(child.stderr), 'line');
  const { url, control } = JSON.parse(ready);
  const lines = ['expect isl78419.en > 3V', 'set key low', 'wait 100ms', 'expect isl78419.en < 1V'];
  const replies = biastwin(['ctl', ...lines], {
    env: { ...process.env, BIASTWIN_CONTROL: control },
  });
  expect([replies.status, replies.stdout.match(/^ok/gm).length]).toEqual([0, 4]);
  expect((await fetch(url)).status).toBe(200);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([1, null]);
});
