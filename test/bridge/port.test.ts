import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { openSerial } from '../../src/bridge/port.js';
import { describeWith, program } from '../support/tools.js';
import { eventually, openPty } from './pty.js';

describeWith([program('socat')], 'a serial port', () => {
  it('stays open until its peer goes, and closes then though no read was waiting', async () => {
    const { path, socat } = await openPty();
    const port = await openSerial(path, 115_200);
    await sleep(250);
    expect(port.isOpen).toBe(true);
    socat.kill();
    await once(socat, 'exit');
    port.resume();
    await eventually(() => expect(port.isOpen).toBe(false));
  });
});
