import fc from 'fast-check';
import { get } from 'node:http';
import { describe, expect, it } from 'vitest';
import { boardOf, createTwin } from '../../src/run/twin.js';
import { unpack } from '../../src/report/html/packing.js';
import { RecentEntries } from '../../src/report/page/recent-entries.js';
import { Feed } from '../../src/web/feed.js';
import { rejectionOf } from '../../src/web/guard.js';
import { Viewer } from '../../src/web/viewer.js';
import { connect, openBench } from './bench.js';

const LONG_TIMEOUT = { timeout: 30_000 };

const fetchWith = (url, headers = {}) =>
  new Promise((resolve, reject) =>
    get(url, { headers }, (response) => resolve(response.resume())).on('error', reject),
  );
const statusOf = async (url, headers) => (await fetchWith(url, headers)).statusCode;

describe("the page's guards", () => {
  it('listens on loopback, and forbids framing and outside content', async () => {
    const { url } = await openBench();
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    const { statusCode, headers } = await fetchWith(url);
    expect(statusCode).toBe(200);
    expect(headers['content-security-policy']).toMatch(
      /default-src 'none'.*frame-ancestors 'none'/,
    );
    expect(await statusOf(`${url}package.json`)).toBe(404);
  });

  it('refuses another address without a token, before it listens', async () => {
    await expect(openBench({ host: '0.0.0.0' })).rejects.toThrow(/needs a token/);
  });

  it('refuses a Host that is not loopback, and accepts a tunnel on another port', async () => {
    const { url } = await openBench();
    for (const host of ['site.invalid', '127.0.0.1.site.invalid', 'localhost.invalid:80']) {
      expect(await statusOf(url, { host })).toBe(403);
      expect(await connect(url, { headers: { host } }).status).toBe(403);
    }
    for (const host of ['localhost:9', '[::1]:9']) expect(await statusOf(url, { host })).toBe(200);
  });

  it('opens its socket only to its own origin', async () => {
    const { url } = await openBench();
    for (const origin of ['http://site.invalid', 'null', 'http://127.0.0.1:9', 'file://'])
      expect(await connect(url, { origin }).status).toBe(403);
    expect(await connect(url, { origin: new URL(url).origin }).status).toBe(101);
  });

  it('requires its token for the page and for the socket', async () => {
    const { url } = await openBench({ token: 'a&b+c' });
    const bare = url.split('?')[0];
    for (const wrong of [bare, `${bare}?token=`, `${bare}?token=a`]) {
      expect(await statusOf(wrong)).toBe(401);
      expect(await connect(wrong).status).toBe(401);
    }
    expect([await statusOf(url), await connect(url).status]).toEqual([200, 101]);
  });

  it("accepts the machine's own name on a network, but only with the token and its origin", () => {
    const status = (url, origin) =>
      rejectionOf({ url, headers: { host: 'rig:80', origin } }, { local: false, token: 't' })
        ?.status;
    expect(status('/?token=t', 'http://rig:80')).toBeUndefined();
    expect(status('/', 'http://rig:80')).toBe(401);
    expect(status('/?token=t', 'http://site.invalid')).toBe(403);
  });

  it('closes a socket that sends anything but its messages, and goes on serving', async () => {
    const { url } = await openBench();
    const junk = fc.oneof(fc.string(), fc.json(), fc.uint8Array());
    for (const message of fc.sample(junk, { seed: 7, numRuns: 30 })) {
      const client = connect(url);
      await client.status;
      client.socket.send(message);
      expect(await client.closed).toBe(1008);
    }
    expect(await statusOf(url)).toBe(200);
  });
});

describe("the page's lines", () => {
  it('answers the controls while the box waits, and stops the box when asked', async () => {
    const client = connect((await openBench()).url);
    await client.status;
    client.send('box', 'wait 1h\nset hv 17V');
    client.send('controls', 'get hv');
    await expect.poll(client.replies, LONG_TIMEOUT).toEqual(['ok 20']);
    client.send('box', null);
    client.send('box', 'get hv');
    const stopped = 'error It was stopped.';
    await expect.poll(client.replies, LONG_TIMEOUT).toEqual(['ok 20', stopped, stopped, 'ok 20']);
  });
});

describe("the page's feed", () => {
  it('sends one frame to a page that never reads, however long it waits', () => {
    const sent = [];
    const socket = { on() {}, once() {}, send: (text) => sent.push(JSON.parse(text).type) };
    const viewer = new Viewer(socket, new Feed(boardOf(createTwin('MAX8738')), ''));
    for (let tick = 0; tick < 100; tick++) viewer.update();
    expect(sent).toEqual(['hello', 'frame']);
  });

  it('gives a page that fell behind the latest rows, and every store in its counts', () => {
    const twin = createTwin('MAX8738');
    const read = new Feed(boardOf(twin), '').reader();
    read();
    for (let index = 0; index < 12_000; index++) {
      twin.i2c.write(0x2f, [0x11, index % 100]);
      if (index % 1000 !== 0) continue;
      twin.i2c.write(0x2f, [0xaa]);
      twin.wait('12ms');
    }
    const { state, firstEntry, log } = read();
    expect(state).toMatchObject({ transactions: 12_012, chips: [{ stores: 12 }] });
    expect([firstEntry, log.entries.length]).toEqual([2012, 10_000]);
    expect(unpack(log).at(-1).meaning).toBe('set the DAC to 99');
  });

  it("keeps a finding's transaction, and the rows being read, while the rest age out", () => {
    const twin = createTwin('MAX8738');
    const read = new Feed(boardOf(twin), '').reader();
    const rows = new RecentEntries();
    twin.i2c.write(0x2f, [0x11, 1]);
    expect(() => twin.i2c.write(0x2f, [0x42])).toThrow();
    rows.merge(read());
    rows.hold(0);
    for (let index = 0; index < 10_100; index++) twin.i2c.write(0x2f, [0x11, index % 100]);
    const frame = read();
    expect(frame.problems[0]).toMatchObject({
      name: 'reserved-access',
      occurrences: [{ kept: { text: 'S 2fW A 42 N P' } }],
    });
    rows.merge(frame);
    expect([rows.end, rows.peek(0).meaning]).toEqual([2, 'set the DAC to 1']);
    rows.hold(undefined);
    expect([rows.first, rows.peek(10_101).meaning]).toEqual([102, 'set the DAC to 99']);
  });

  it('keeps the row of each occurrence, and of a finding that is raised at the end', () => {
    const twin = createTwin('MAX8738');
    const read = new Feed(boardOf(twin), '').reader();
    for (const command of [0x42, 0x43]) expect(() => twin.i2c.write(0x2f, [command])).toThrow();
    twin.i2c.write(0x2f, [0x11, 1]);
    twin.set('hv', '12V');
    // This is a mistake only if no store ever follows it.
    expect(() => twin.i2c.write(0x2f, [0xaa])).toThrow();
    twin.set('hv', '20V');
    for (let index = 0; index < 12_000; index++) twin.i2c.write(0x2f, [0x11, index % 100]);
    expect(read().problems.map(({ name }) => name)).not.toContain('store-refused');
    twin.finish();
    const rowsOf = (problems, rule) =>
      problems
        .filter(({ name }) => name === rule)
        .flatMap(({ occurrences }) => occurrences.map(({ kept }) => kept.wave && kept.text));
    const { problems } = read();
    expect(rowsOf(problems, 'reserved-access')).toEqual(['S 2fW A 42 N P', 'S 2fW A 43 N P']);
    expect(rowsOf(problems, 'store-refused')).toEqual(['S 2fW A aa N P']);
  });

  it('shows a ramp as far as it has got', () => {
    const twin = createTwin('MAX8738');
    const feed = new Feed(boardOf(twin), '');
    boardOf(twin).set('avdd', '6V', 4e9);
    twin.wait('1s');
    const avdd =
      feed.reader()().curves[feed.hello.board.curves.findIndex(({ name }) => name === 'avdd')];
    expect(avdd.timesNs).toEqual([0, 1e9]);
    expect(avdd.values[1]).toBeCloseTo(9, 9);
  });

  it('leaves an open page with the verdict', async () => {
    const { twin, server, url } = await openBench();
    const client = connect(url);
    await client.status;
    twin.finish();
    await server.close();
    await client.closed;
    expect(client.frames().at(-1).ok).toBe(true);
  });
});
