import { execFileSync } from 'node:child_process';
import { chromium, firefox } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { describeWith, program } from '../support/tools.js';

const TIMEOUT_MS = 30_000;
const LAPTOP = { width: 1280, height: 800 };

/** By Debian package. Neither can look up a name, so neither reaches the network. */
const LAUNCHERS = {
  chromium: (executablePath) =>
    chromium.launch({
      executablePath,
      args: [
        '--disable-gpu',
        '--disable-quic',
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      ],
    }),
  // This channel drives a stock Firefox over WebDriver BiDi, with no `colorScheme`. Playwright 1.65
  // and later send a command that firefox-esr does not have, so package.json holds it back.
  'firefox-esr': (executablePath) =>
    firefox.launch({
      executablePath,
      channel: 'moz-firefox',
      firefoxUserPrefs: {
        'network.dns.disabled': true,
        'network.captive-portal-service.enabled': false,
        'dom.push.connection.enabled': false,
      },
    }),
};

/** Polls an element's text, as the page draws by itself. */
export const textOf = (locator) => expect.poll(() => locator.innerText(), { timeout: TIMEOUT_MS });
export const eventually = (read) => expect.poll(read, { timeout: TIMEOUT_MS });

export function launch(name) {
  const path = execFileSync('sh', ['-c', 'command -v "$0"', name], { encoding: 'utf8' });
  return LAUNCHERS[name](path.trim());
}

/** The test fails if the page throws, breaks its content policy or asks for anything but `url`. */
async function openPage(browser, url, options) {
  const page = await browser.newPage({ viewport: LAPTOP, ...options });
  const errors = [];
  const isOwn = (asked) => asked === url || asked.startsWith('data:');
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (line) => /Security.Policy/.test(line.text()) && errors.push(line.text()));
  page.on('request', (request) => isOwn(request.url()) || errors.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** Runs a suite in each browser, and gives it a function that opens a URL in a new page. */
export function describeInBrowsers(title, suite, names = Object.keys(LAUNCHERS)) {
  for (const name of names) {
    describeWith([program(name)], `${title}, in ${name}`, () => {
      let browser;
      beforeAll(async () => void (browser = await launch(name)));
      afterAll(() => browser?.close());
      suite((url, options = {}) => openPage(browser, url, options));
    });
  }
}

/** How far down a plot, from 0 to 1, each end of the line of this colour is drawn. */
export const endsOfLine = (plot, colour) =>
  plot.locator('canvas').evaluate((canvas, rgb) => {
    const { width, height } = canvas;
    const { data } = canvas.getContext('2d').getImageData(0, 0, width, height);
    const heights = [];
    for (let x = 0; x < width; x++) {
      for (let y = 0, at = 4 * x; y < height; y++, at += 4 * width) {
        const alike = rgb.every((part, index) => Math.abs(data[at + index] - part) < 8);
        if (alike && data[at + 3] > 200) heights.push(y / height);
      }
    }
    return [heights[0], heights.at(-1)];
  }, colour);

export const overflows = (page) =>
  page.locator('html').evaluate((root) => root.scrollWidth > root.clientWidth);
