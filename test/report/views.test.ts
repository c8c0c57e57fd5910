/** The terminal, JUnit, the report and the live page must each say what the JSON says. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { create } from 'xmlbuilder2';
import { biastwin, scratch } from '../support/command.js';
import { region, urlOf } from '../support/report.js';
import { dial, serve } from '../support/serve.js';
import { describeInBrowsers, eventually, textOf } from '../web/browser.js';

const OUTPUTS = ['--json-file', 'out.json', '--junit', 'out.xml', '--report', 'out.html'];

/** A failure twice, an error three times, a warning, an allowed finding and a note. */
const MIXED = [
  'repeat 2',
  'expect vcom = 9V',
  'end',
  'repeat 3',
  'S 2fW A 42 N P',
  'end',
  'S 2fW A 11 A 80 A P',
  'S 2fR N P',
  'S 33W ? P',
];
/** It passes, with a warning and a note. Nothing is expected, so a wrong value is only a WARN. */
const CARELESS = 'S 2fW ? 11 ? 85 ? P\nS 2fW ? aa ? P\nwait 12ms\nS 2fW ? ff ? P\nS 33W ? P\n';

const FILES = {
  'mixed.i2c': MIXED.join('\n'),
  'careless.i2c': CARELESS,
  'golden.i2c': 'S 28W A 00 A Sr 28R A 80 N P\nS 28W A 02 A 80 A P\n',
  'noted.i2c': 'S 28W A 00 A Sr 28R A 33 N P\nS 28W A 02 A 80 A P\n',
  'other.i2c': 'S 28W A 00 A Sr 28R A ? N P\nS 28W A 02 A 00 A P\n',
  // rjmp to itself
  'idle.hex': ':02000000FFCF30\n:00000001FF\n',
};

const squeezed = (text) => text.replace(/\s+/g, ' ').trim();
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match.slice(1));

function summaryOfJson(json) {
  const { failures, findings = [], notes, assumptions = [] } = json.unvaried ?? json;
  const allNotes = [...notes, ...(json.unvaried ? json.notes : [])];
  const raised = findings.filter(({ allowed }) => !allowed);
  return {
    ok: json.ok,
    problems: [
      ...failures.map(({ count = 1 }) => `failed ${count}`),
      ...findings.map(
        ({ allowed, severity, count }) => `${allowed ? 'allowed' : severity} ${count}`,
      ),
      ...allNotes.map(() => 'note 1'),
    ].sort(),
    outcomes: (json.rows ?? []).map(({ status, cases }) => `${status} ${cases}`).sort(),
    texts: [
      ...[...failures, ...raised].map(({ message }) => message),
      ...raised.map(({ rule }) => rule),
      ...allNotes,
      ...assumptions,
      ...(json.rows ?? []).flatMap(({ summary, label }) => [summary, label]),
    ].map(squeezed),
  };
}

function summaryOfTerminal(text, command) {
  const headings = matches(
    text,
    /^(?:\S+ {2})?(failed|error|warning|allowed|note(?=[ :]))(?:$|[ :].*?(?:(?<= {2})(\d+) times)?$)/gm,
  );
  const ok = matches(text, /^(PASS|FAIL) {2}/gm).at(-1)[0] === 'PASS';
  // A diff prints its one failure with no heading.
  if (command === 'diff' && !ok) headings.push(['failed']);
  const outcomes = matches(text, /^(PASS|WARN|FAIL) {2}.*\n {6}(\d+) cases?: /gm);
  return {
    ok,
    problems: headings.map(([level, count = 1]) => `${level} ${count}`).sort(),
    outcomes: outcomes.map(([status, cases]) => `${status.toLowerCase()} ${cases}`).sort(),
    text,
  };
}

function summaryOfJunit(xml) {
  const document = create(xml).root().node;
  const [first, ...rows] = [...document.getElementsByTagName('testcase')];
  const textOfCase = (one) => [...one.children].map((child) => child.textContent).join('\n');
  const lines = textOfCase(first)
    .split('\n')
    .filter((line) => /^(failed|error|warning|allowed|note): (?!Relied on)/.test(line));
  const statusOf = (row) =>
    row.getElementsByTagName('failure').length > 0
      ? 'fail'
      : textOfCase(row).startsWith('warning: ')
        ? 'warn'
        : 'pass';
  return {
    ok: document.getAttribute('failures') === '0',
    problems: lines
      .map((line) => `${line.split(':')[0]} ${/(\d+) times: /.exec(line)?.[1] ?? 1}`)
      .sort(),
    outcomes: rows
      .map((row) => `${statusOf(row)} ${/\((\d+) cases?\)/.exec(textOfCase(row))[1]}`)
      .sort(),
    text: [first, ...rows]
      .map((one) => `${one.getAttribute('name')} ${textOfCase(one)}`)
      .join('\n'),
  };
}

async function summaryOfPage(page) {
  await textOf(page.getByRole('status')).toMatch(/Passed|Failed/);
  const items = await region(page, 'Findings').locator('ul > li').allInnerTexts();
  const cells = await region(page, 'Outcomes').locator('td').allInnerTexts();
  return {
    ok: (await page.getByRole('status').innerText()).startsWith('Passed'),
    problems: items
      .filter((item) => !item.includes('Relied on'))
      .map(
        (item) =>
          `${/\w+/.exec(item)} ${/^(?:.*\n){1,2}×([\d,]+)/.exec(item)?.[1].replace(',', '') ?? 1}`,
      )
      .sort(),
    outcomes: cells
      .flatMap((status, at) => (at % 4 === 0 ? `${status} ${cells[at + 2].replace(',', '')}` : []))
      .sort(),
    text: await page.locator('main').innerText(),
  };
}

function expectToAgree(json, views) {
  const { texts, ...summary } = summaryOfJson(json);
  for (const [view, { text, ...shown }] of Object.entries(views)) {
    expect(shown, view).toEqual(summary);
    for (const one of texts) expect(squeezed(text), view).toContain(one);
  }
  return summary;
}

const read = (folder, name) => readFileSync(join(folder, name), 'utf8');
const MAX8738 = ['--board', 'MAX8738'];
const ALLOWING = [...MAX8738, '--allow', 'read-from-write-only'];
const MIXED_PROBLEMS = ['allowed 1', 'error 3', 'failed 2', 'note 1', 'warning 1'];

describeInBrowsers(
  'every view says what the JSON says',
  (open) => {
    const check = (cwd) => {
      biastwin(['run', 'mixed.i2c', ...MAX8738, '--vcd', 'mixed.vcd'], { cwd });
      return ['check', 'mixed.vcd', ...MAX8738, '--scenario', 'off.i2c'];
    };
    const sweep = (kind, ...more) => ['sweep', kind, 'careless.i2c', ...MAX8738, ...more];
    const any = (word) => expect.arrayContaining([expect.stringContaining(word)]);
    const baseline = any('warning 1');

    it.each([
      ['run', ['run', 'mixed.i2c', ...ALLOWING], { ok: false, problems: MIXED_PROBLEMS }],
      ['run that passes', ['run', 'careless.i2c', ...MAX8738], { ok: true, problems: baseline }],
      ['run --strict', ['run', 'careless.i2c', ...MAX8738, '--strict'], { ok: false }],
      [
        'run --golden',
        ['run', 'other.i2c', '--board', 'ISL78419', '--golden', 'golden.i2c'],
        { ok: false },
      ],
      [
        'transfer',
        ['transfer', '-v', ...MAX8738, 'w1@0x2f', '0x42'],
        { problems: ['error 1', 'failed 1'] },
      ],
      ['exec', ['exec', ...MAX8738, '--', 'false'], { problems: ['failed 1', 'failed 1'] }],
      ['mcu', ['mcu', 'idle.hex', ...MAX8738], { problems: any('failed') }],
      ['check', check, { problems: any('failed') }],
      [
        'diff that passes',
        ['diff', 'golden.i2c', 'noted.i2c'],
        { ok: true, problems: any('note') },
      ],
      ['diff that fails', ['diff', 'golden.i2c', 'other.i2c'], { problems: any('failed') }],
      [
        'sweep power-cut',
        sweep('power-cut', '--shard', '1/9'),
        { problems: baseline, outcomes: any('pass') },
      ],
      ['sweep corners', sweep('corners'), { ok: false, outcomes: any('fail') }],
      ['sweep assumptions', sweep('assumptions'), { problems: baseline, outcomes: any('pass') }],
      ['sweep faults', sweep('faults', '--faults', 'flip'), { outcomes: any('warn') }],
      ['sweep wear', sweep('wear', '--boots', '3'), { problems: baseline, outcomes: any('pass') }],
      [
        'sweep of a failing run',
        ['sweep', 'wear', 'mixed.i2c', ...ALLOWING],
        { problems: MIXED_PROBLEMS },
      ],
    ])('of %s', async (_, words, expected) => {
      const cwd = scratch({ ...FILES, 'off.i2c': 'power off\n' });
      const [command, ...args] = typeof words === 'function' ? words(cwd) : words;
      const { status, stdout, stderr } = biastwin([command, ...OUTPUTS, ...args], { cwd });
      const json = JSON.parse(read(cwd, 'out.json'));
      expect(status).toBe(json.ok ? 0 : 1);
      const page = await open(urlOf(cwd));
      if (args.includes('--golden')) {
        await page.getByLabel('Part of the report').selectOption('FAILED: other.i2c');
        await region(page, 'Timeline').waitFor();
      }
      const views = {
        terminal: summaryOfTerminal(stderr + stdout, command),
        junit: summaryOfJunit(read(cwd, 'out.xml')),
        report: await summaryOfPage(page),
      };
      expect(expectToAgree(json, views)).toMatchObject(expected);
    });

    it('of serve, and so does its live page', async () => {
      const cwd = scratch();
      const twin = await serve([...ALLOWING, '--virtual', ...OUTPUTS], { cwd });
      const livePage = await open(twin.url);
      const client = await dial(twin.control);
      const wrong = 'expect vcom = 9V';
      await client.ask(wrong, wrong, ...MIXED.slice(3), 'verdict');
      await textOf(livePage.getByRole('status')).toBe('Failed');
      await eventually(() => region(livePage, 'Findings').innerText()).toContain('33h');
      const live = await summaryOfPage(livePage);
      const { stdout, stderr } = await twin.stop();
      const views = {
        live,
        terminal: summaryOfTerminal(stderr + stdout, 'serve'),
        junit: summaryOfJunit(read(cwd, 'out.xml')),
        report: await summaryOfPage(await open(urlOf(cwd))),
      };
      const { problems } = expectToAgree(JSON.parse(read(cwd, 'out.json')), views);
      expect(problems).toEqual(expect.arrayContaining(['allowed 1', 'error 3', 'warning 1']));
    });
  },
  ['chromium'],
);
