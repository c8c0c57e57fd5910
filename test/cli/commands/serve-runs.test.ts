import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { biastwin, scratch } from '../../support/command.js';
import { dial, serve, start } from '../../support/serve.js';
import { describeWith, PYTHON, pythonModule } from '../../support/tools.js';

const STORE_90 = 'S 28W A 00 A 5a A P';
const json = (reply) => JSON.parse(reply.replace(/^ok /, ''));

async function served(...flags) {
  const twin = await serve(['--board=ISL78419', '--json', '--no-page', ...flags]);
  return { ...twin, ...(await dial(twin.control)) };
}

describe('a twin that serves many runs', () => {
  it('names a torn store when it is asked, and starts a new run at a reset', async () => {
    const { ask, stop } = await served('--virtual');
    const replies = await ask(STORE_90, 'wait 5ms', 'power off', 'findings', 'verdict');
    expect(json(replies[3])).toMatchObject([{ rule: 'power-lost-during-store' }]);
    expect(json(replies[4])).toMatchObject({ ok: false, name: 'serve', transactions: 1 });
    const [again, late, writes] = await ask('verdict', 'power on', 'get isl78419.writes');
    expect([again, late, writes]).toEqual([replies[4], expect.stringMatching(/reset/), 'ok 1']);
    const next = await ask('reset', 'findings', 'get? isl78419.writes, isl78419.busy, vin');
    expect(next).toEqual(['ok', 'ok []', '1,0,3.3']);
    const { status, stdout } = await stop();
    const verdicts = stdout.trim().split('\n').slice(1).map(json);
    expect([status, verdicts.map(({ ok }) => ok)]).toEqual([1, [false, true]]);
    expect(verdicts[0]).toEqual(json(again));
  });

  it('lets an hour pass at once in virtual time, and none while it is idle', async () => {
    const { ask } = await served('--virtual');
    await ask('wait 1h');
    expect(json((await ask('verdict'))[0]).timeNs).toBe(3600e9);
  });

  it('completes a store at a reset, and checks a run whose verdict was never requested', async () => {
    const { ask, stop } = await served();
    await ask(STORE_90, 'S 28W N P', 'expect vin = 9V', 'reset');
    expect(await ask('S 28W A 00 A Sr 28R A ? N P')).toEqual(['ok S 28W A 00 A Sr 28R A 5a N P']);
    expect((await stop()).status).toBe(1);
  });

  it("answers another client's waiting line when the run ends, and keeps that client", async () => {
    const twin = await served();
    const other = await dial(twin.control);
    await other.ask('mark failures');
    other.socket.write('get vin\nwait 1h\n');
    await other.replies(1);
    await twin.ask('reset');
    expect(await other.replies(1)).toEqual([expect.stringMatching(/^error Another client/)]);
    expect(await other.ask('expect vin = 9V')).toEqual([expect.stringMatching(/^failed/)]);
  });

  it('refuses a reset that would lose a recording', async () => {
    const { ask } = await served('--record', join(scratch(), 'run.i2c'));
    expect(await ask('reset', 'get vin')).toEqual([expect.stringMatching(/--record/), 'ok 3.3']);
  });

  it('reports the write that a NACK kept a transfer from sending', async () => {
    const { ask } = await served('--virtual');
    const [, lost, verdict] = await ask(STORE_90, 'transfer w2@0x28 0 91', 'verdict');
    expect(json(lost)).toMatchObject({ status: 'nack', address: 0x28, index: 0 });
    expect(json(verdict).findings).toMatchObject([{ rule: 'write-while-busy' }]);
  });

  it('gives ctl the status of the verdict', async () => {
    const { control } = await served('--virtual');
    const ctl = (...lines) => biastwin(['ctl', '--control', control, ...lines]);
    expect(ctl('get?', 'vin')).toMatchObject({ status: 0, stdout: '3.3\n' });
    expect(ctl('verdict', 'reset').status).toBe(0);
    expect(ctl(STORE_90, 'wait 5ms', 'power off', 'verdict').status).toBe(1);
  });

  it('plays its lines on the wires of the simulated bridge, before a reset and after', async () => {
    const { ask } = await served('--bridge=simulated', '--option=isl78419.writeTime=4ms');
    const read = 'S 28W A 00 A Sr 28R A 5a N P';
    const first = await ask('speed 400kHz', STORE_90, 'transfer w0@0x28', 'get? isl78419.busy');
    expect([json(first[2]).reason, first[3]]).toEqual([expect.stringMatching(/NACKed/), '1']);
    const rest = await ask('poll S 28W A P within 5ms', 'verdict', 'reset', read, 'verdict');
    expect([rest[0], rest[2], rest[3]]).toEqual(['ok S 28W A P', 'ok', `ok ${read}`]);
    expect(json(rest[1])).toMatchObject({ ok: true, findings: [] });
    expect(json(rest[4])).toMatchObject({ ok: true, transactions: 1 });
    const off = await ask('reset', 'power off', 'wait 1ms', 'S 28W ? P');
    expect(off[3]).toBe('ok S 28W N P');
  });
});

describeWith([pythonModule('pyvisa_py', 'python3-pyvisa-py')], 'pyvisa', () => {
  it('identifies the twin, reads values, and takes a verdict that has a µ in it', async () => {
    const { control } = await served('--virtual');
    const script = `
import json, sys, pyvisa
twin = pyvisa.ResourceManager("@py").open_resource(
    "TCPIP::%s::SOCKET" % sys.argv[1].replace(":", "::"), read_termination="\\n", timeout=30000)
print(twin.query("*IDN?"), twin.query_ascii_values("get? vin,isl78419.busy"))
twin.query("speed 1MHz"), twin.query("S 28W ? P")
print(json.loads(twin.query("verdict")[3:])["findings"][0]["rule"])`;
    const { stdout, stderr } = await start(PYTHON, ['-c', script, control]).ended;
    expect(stdout, stderr).toMatch(/^biastwin,ISL78419,0,\d+\.\d+\.\d+ \[3.3, 0.0\]\ntiming\n$/);
  });
});
