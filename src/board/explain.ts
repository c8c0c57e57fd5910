import { spikeFilterNs } from '../chips/chip.js';
import { answersAt } from '../i2c/device.js';
import type { Frame } from '../i2c/transaction.js';
import { isShifted } from '../rules/addressing.js';
import { formatTime, hex } from '../sim/units.js';
import type { Board } from './board.js';

function describeNoDevice({ chips, plan }: Board, address: number): string {
  const present = [
    ...chips.flatMap(({ label, parts: { device } }) =>
      device ? [{ label, at: device.address }] : [],
    ),
    ...plan.devices.map(({ value }) => ({ label: value.id, at: value.address })),
  ];
  const likely = present.find(({ at }) => isShifted(address, at));
  const others = likely ? [likely] : present.slice(0, 8);
  const list = others.map(({ label, at }) => `${label} is at ${hex(at)}h`).join(', ');
  const hint = likely ? ', so the address looks shifted by one bit' : '';
  return `nothing is at ${hex(address)}h (${list || 'the board has no I²C chip'}${hint})`;
}

/** Why a byte for `address` was not ACKed. `frames` are those of its message, as far as it got. */
export function whyNacked(board: Board, address: number, frames: readonly Frame[]): string {
  const refused = frames.find(({ reply }) => reply?.nack);
  const chip = board.chips.find(({ id, parts }) =>
    refused ? id === refused.chip : answersAt(parts.device, address),
  );
  if (!chip) return refused?.reply?.text ?? describeNoDevice(board, address);
  if (refused) {
    const earlier = refused === frames.at(-1) ? '' : ' an earlier byte';
    return `${chip.label} NACKed${earlier} because ${refused.reply?.text ?? 'it would not take it'}`;
  }
  const filterNs = spikeFilterNs(chip.config);
  if (0.5e9 / board.master.speedHz <= filterNs * 1.05) {
    return `${chip.label} cannot see this clock: its spike filter hides pulses under ${formatTime(filterNs)}`;
  }
  return `${chip.label} was not listening: it saw no START, as when SDA is held low`;
}
