import { type Flag, when } from '../../sim/cell.js';
import { Emitter } from '../../sim/emitter.js';
import { hex, ms } from '../../sim/units.js';
import type { Host } from '../host.js';
import type { RegisterFile } from './register-file.js';
import { both, type Register } from './register.js';

/** Firmware that is stopped sooner than this after waking a chip may have been about to set it up. */
const SET_UP_NS = ms(100);

interface SleepSpec {
  readonly file: RegisterFile;
  /** By register: the bits that are settings, and not commands or status. */
  readonly settings: Readonly<Record<string, number>>;
  /** The registers hold what they are given. They reset when this rises. */
  readonly awake: Flag;
  /** The outputs that they set are driving a panel. */
  readonly inUse: Flag;
  /** When this falls the whole board restarts, and so does its firmware. */
  readonly supplied: Flag;
  /** Follows "lost its settings": "in SLEEP". */
  readonly cause: string;
  readonly remedy: string;
}

/**
 * Reports settings that a chip lost in sleep and that were not written again. None is needed if
 * the chip goes back to sleep without powering the panel, as after a temperature reading. Returns
 * a function that stops tracking a register.
 */
export function watchSettings(host: Host, spec: SleepSpec): (register: Register) => void {
  const { file, settings, awake, inUse, supplied, cause, remedy } = spec;
  const settingIn = (register: Register): number =>
    both(file.valueOf(register), settings[register.name] ?? 0);
  const wanted = new Map<Register, number>();
  /** The settings that have not been restored since it woke, each with its message. */
  const lost = new Map<Register, string>();
  const asleep = new Emitter();
  let used = false;

  const forget = (register: Register): void => {
    wanted.delete(register);
    lost.delete(register);
  };
  file.wrote.on(({ register }) => {
    forget(register);
    wanted.set(register, settingIn(register));
  });
  when(inUse, true, () => (used = true));
  when(supplied, false, () => wanted.clear());
  when(awake, false, () => asleep.emit());
  when(awake, true, () => {
    const wokeNs = host.clock.now;
    used = inUse.value;
    lost.clear();
    for (const [register, value] of wanted) {
      const now = settingIn(register);
      if (now !== value)
        lost.set(register, `${register.name} went from ${hex(value)}h to ${hex(now)}h`);
    }
    if (lost.size === 0) return;
    const stillApplies = (cutShort: boolean): boolean =>
      lost.size > 0 && (used || awake.value) && !(cutShort && host.clock.now - wokeNs < SET_UP_NS);
    host.report({
      rule: 'setting-lost',
      text: () =>
        `lost settings ${cause}, and they were never written again: ${[...lost.values()].join(', ')}. ${remedy}`,
      pending: { due: asleep, stillApplies },
    });
  });
  return forget;
}
