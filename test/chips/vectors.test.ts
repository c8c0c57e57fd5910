import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { registry } from '../../src/chips/registry.js';
import { setUp } from '../../src/cli/session.js';
import { openScenario } from '../../src/files/scenario-file.js';
import { Run } from '../../src/run/run.js';
import { ROOT } from '../support/command.js';
import { runScenario } from '../support/play.js';

const folder = join(ROOT, 'test-vectors');
const files = readdirSync(folder, { recursive: true }).sort();
const read = (name) => readFileSync(join(folder, name), 'utf8');
const vectors = files
  .filter((name) => name.endsWith('.i2c'))
  .map((name) => ({ name, ids: /^# Proves (.*)$/m.exec(read(name))?.[1].split(', ') ?? [] }));

/**
 * A rule of a protocol says when it has been used. For any other behaviour, a line of a
 * shown-by.txt gives what a vector must expect, and what it must do first: one word of each list.
 */
const shownBy = new Map(
  files
    .filter((name) => name.endsWith('shown-by.txt'))
    .flatMap((name) => read(name).trim().split('\n'))
    .map((line) => line.split(/: | after /))
    .map(([id, expected, done]) => [id, { expected: expected.split(' '), done: done?.split(' ') }]),
);

/** A signal's names on a chip: its own, or those of the pins that are on its net. */
function namesOn({ id, config }, board, name) {
  const { name: signal, net } = board.signals.named(name);
  const pins = Object.entries(config.pins).filter(([, pin]) => pin.root === net?.root);
  const own =
    signal.startsWith(`${id}.`) || !board.chips.some((chip) => signal.startsWith(`${chip.id}.`));
  return [...pins.map(([pin]) => pin), ...(own ? [signal.split('.').at(-1), signal] : [])];
}

function touches(chip, id, board, statements) {
  if (chip.touched.has(id)) return true;
  if (!(id in chip.definition.behaviours) || !shownBy.has(id)) return false;
  const expected = statements.flatMap(({ kind, signal, rule }) => {
    if (kind === 'expect') return namesOn(chip, board, signal);
    return kind === 'expect-finding' ? [rule.split(':')[0]] : kind === 'transaction' ? ['bus'] : [];
  });
  const done = statements.flatMap(({ kind, signal }) =>
    kind === 'set' || kind === 'ramp' ? namesOn(chip, board, signal) : [kind],
  );
  const wanted = shownBy.get(id);
  return (
    wanted.expected.some((name) => expected.includes(name)) &&
    (wanted.done?.some((name) => done.includes(name)) ?? true)
  );
}

async function play(name) {
  const scenario = openScenario(join(folder, name));
  const { board, verdict } = await runScenario(scenario);
  const statements = [...scenario.lines()].map(({ statement }) => statement);
  const proves = (id) => board.chips.some((chip) => touches(chip, id, board, statements));
  return { verdict, proves };
}

describe('the test vectors', () => {
  it.each(vectors)(
    '$name passes, and touches what it says that it proves',
    async ({ name, ids }) => {
      const { verdict, proves } = await play(name);
      expect(verdict.failures).toEqual([]);
      expect(verdict.findings.filter(({ allowed }) => !allowed)).toEqual([]);
      expect(ids.filter((id) => !proves(id))).toEqual([]);
    },
  );

  it('cannot claim a behaviour that they leave alone', async () => {
    const { proves } = await play('ISL78419/address.i2c');
    const all = registry.flatMap((chip) => Object.keys(chip.behaviours));
    expect(all.filter(proves).sort()).toEqual(['ISL78419-01', 'ISL78419-10', 'ISL78419-11']);
  });

  it('name exactly the behaviours that the chips have', () => {
    const behaviours = new Set(registry.flatMap((chip) => Object.keys(chip.behaviours)));
    expect(new Set(vectors.flatMap(({ ids }) => ids))).toEqual(behaviours);
    expect(vectors.filter(({ ids }) => ids.length === 0)).toEqual([]);
  });

  it('try every value of every option, on each part or family that has it', async () => {
    const familyOf = ({ behaviours }) =>
      registry.find((other) => other.behaviours === behaviours).part;
    const setups = vectors.map(({ name }) => setUp({}, openScenario(join(folder, name))));
    const tried = new Set(
      (await Promise.all(setups))
        .flatMap((setup) => new Run(setup).board.chips)
        .flatMap(({ definition, config }) =>
          Object.entries(config.options).map(
            ([name, value]) => `${familyOf(definition)} ${name} ${value}`,
          ),
        ),
    );
    const untried = registry.flatMap((definition) =>
      Object.entries(definition.options).flatMap(([name, { values }]) =>
        values
          .map((value) => `${familyOf(definition)} ${name} ${value}`)
          .filter((setting) => !tried.has(setting)),
      ),
    );
    expect(untried).toEqual([]);
  });
});
