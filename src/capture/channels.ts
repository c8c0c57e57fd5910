import { STANDARD_SPIKE_NS } from '../i2c/monitor.js';
import { InputError, quote } from '../sim/errors.js';
import { spellTime } from '../sim/units.js';
import { type Pair, pairsThatDecode } from './pair-trial.js';
import { MAX_CHANNELS, type Waveform } from './waveform.js';

interface ChannelOptions {
  readonly scl?: string;
  readonly sda?: string;
  readonly spike?: number;
  readonly onProgress?: (share: number) => void;
}

const LONGEST_LIST = 40;

/** `sure` names belong to I²C alone. `likely` ones may be another bus's. */
const NAMES = {
  scl: { sure: /(?<![a-z])scl(?![a-z])/i, likely: /scl|sck|clk|clock/i },
  sda: { sure: /(?<![a-z])sda(?![a-z])/i, likely: /sda|dat/i },
};

const ROLES = ['scl', 'sda'] as const;

const isExactly = (name: string | undefined, role: string): boolean =>
  name?.toLowerCase().split('.').at(-1) === role;

/** The width of a filter that takes out pulses of one sample. */
export const overOneSampleNs = (sampleNs: number): number => Math.ceil(sampleNs * 1.2);

/** Finds SCL and SDA: as the user says, else by name, else by how the channels behave. */
export async function findChannels(
  waveform: Waveform,
  options: ChannelOptions,
  notes: Set<string>,
): Promise<Pair & { readonly spike?: number }> {
  const { channels } = waveform;
  if (channels.length < 2) {
    throw new InputError(
      `I²C needs two channels, and this ${waveform.format} has ${channels.length}.`,
      'Export both SCL and SDA; if each has a file of its own, give their folder.',
    );
  }
  const candidates = (role: keyof Pair, trust: 'sure' | 'likely'): number[] => {
    const given = options[role];
    if (given !== undefined) return [channelCalled(waveform, given, role)];
    const all = [...channels.keys()];
    const named = all.filter((channel) => NAMES[role][trust].test(channels[channel] ?? ''));
    return named.length > 0 ? named : all;
  };
  const [scls, sdas] = [candidates('scl', 'sure'), candidates('sda', 'sure')];
  if (new Set([...scls, ...sdas]).size > MAX_CHANNELS + 2)
    throw ambiguous(waveform, 'There are too many channels to try them all.');
  const possible = pairsOf(scls, sdas);
  if (possible[0] && possible.length === 1) return possible[0];
  if (possible.length === 0) throw ambiguous(waveform, 'SCL and SDA must be different channels.');
  let tried = await tryInGroups(waveform, possible, options);
  let { spike } = options;
  if (tried.length === 0 && spike === undefined && waveform.timed && waveform.sampleNs) {
    const wider = overOneSampleNs(waveform.sampleNs);
    if (wider > STANDARD_SPIKE_NS)
      tried = await tryInGroups(waveform, possible, { ...options, spike: wider });
    if (tried.length > 0) {
      notes.add(
        `The bus decodes only without its one-sample glitches, so they were left out, as by --spike ${spellTime(wider)}.`,
      );
      spike = wider;
    }
  }
  const likely = (among: readonly Pair[]): Pair[] => {
    const [clocks, data] = [candidates('scl', 'likely'), candidates('sda', 'likely')];
    const exact = among.filter((pair) =>
      ROLES.every((role) => isExactly(channels[pair[role]], role)),
    );
    if (exact.length === 1 && tried.length === 0) return exact;
    return among.filter(({ scl, sda }) => clocks.includes(scl) && data.includes(sda));
  };
  const [pair, second] = tried.length === 1 ? tried : likely(tried.length > 0 ? tried : possible);
  const describe = ({ scl, sda }: Pair): string =>
    `${quote(channels[scl] ?? '')} as SCL and ${quote(channels[sda] ?? '')} as SDA`;
  if (pair && !second) {
    notes.add(`Took ${describe(pair)}.`);
    return { ...pair, spike };
  }
  if (tried.length === 0) throw ambiguous(waveform, 'No two channels behave like SCL and SDA.');
  const choices = tried.slice(0, 4).map(describe).join('; ');
  throw ambiguous(waveform, `More than one pair of channels carries I²C: ${choices}.`);
}

const pairsOf = (scls: readonly number[], sdas: readonly number[]): Pair[] =>
  scls.flatMap((scl) => sdas.filter((sda) => sda !== scl).map((sda) => ({ scl, sda })));

/** One pass carries only so many channels, and an analyser may have 32. */
async function tryInGroups(
  waveform: Waveform,
  pairs: readonly Pair[],
  { spike, onProgress }: ChannelOptions,
): Promise<Pair[]> {
  const channels = [...new Set(pairs.flatMap(({ scl, sda }) => [scl, sda]))];
  const size = channels.length > MAX_CHANNELS ? MAX_CHANNELS / 2 : MAX_CHANNELS;
  const groupOf = (channel: number): number => Math.floor(channels.indexOf(channel) / size);
  const keyOf = ({ scl, sda }: Pair): number => (1 << groupOf(scl)) | (1 << groupOf(sda));
  const passed: Pair[] = [];
  for (const key of new Set(pairs.map(keyOf))) {
    const group = pairs.filter((pair) => keyOf(pair) === key);
    passed.push(...(await pairsThatDecode(waveform, group, spike, onProgress)));
  }
  return passed;
}

/** A channel by its name, the last part of its name, or its number. */
function channelCalled(waveform: Waveform, given: string, role: string): number {
  const wanted = given.trim().toLowerCase();
  const names = waveform.channels.map((name) => name.toLowerCase());
  const numbers = numbersOf(waveform);
  const tests = [
    (name: string) => name === wanted,
    (name: string) => name.endsWith(`.${wanted}`) || name.split('/').includes(wanted),
    (_: string, channel: number) => String(numbers[channel]) === wanted,
  ];
  for (const test of tests) {
    const [found, second] = [...names.keys()].filter((index) => test(names[index] ?? '', index));
    if (found !== undefined && second === undefined) return found;
  }
  throw ambiguous(waveform, `--${role} ${quote(given)} does not name one channel.`);
}

/** "Channel 3" is number 3, even if channels 0 to 2 were not exported. */
function numbersOf({ channels, numbers }: Waveform): readonly number[] {
  const named = channels.map((name) => Number(/^(?:channel|ch|d)?[ _]?(\d+)$/i.exec(name)?.[1]));
  return named.every(Number.isInteger) ? named : (numbers ?? [...channels.keys()]);
}

function ambiguous(waveform: Waveform, problem: string): InputError {
  const numbers = numbersOf(waveform);
  const list = waveform.channels
    .slice(0, LONGEST_LIST)
    .map((name, channel) => `${numbers[channel]} ${quote(name)}`);
  if (waveform.channels.length > LONGEST_LIST) list.push('and more');
  const remedy = `Give --scl and --sda, by name or number. The channels are ${list.join(', ')}.`;
  return new InputError(problem, remedy);
}
