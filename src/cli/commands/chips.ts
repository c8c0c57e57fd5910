import type { Command } from 'commander';
import { Board } from '../../board/board.js';
import { referencePlan } from '../../board/planner.js';
import { referenceBoards } from '../../chips/reference-boards.js';
import type { ChipDefinition } from '../../chips/definition.js';
import { registry } from '../../chips/registry.js';
import { headline, partSheet } from '../../report/part-sheet.js';
import { columns, stdout } from '../../report/terminal.js';

function list(): void {
  const rows = registry.map(({ part, title, bus }) => [part, bus?.addresses ?? 'no bus', title]);
  stdout.line(columns([['Part', 'Address', 'What it is'], ...rows]).join('\n'));
  stdout.line(`\nBuilt-in boards: ${Object.keys(referenceBoards).join(', ')}`);
  stdout.line('For signals, options and behaviours: biastwin chips PART');
}

function describe(definition: ChipDefinition, board: string): void {
  const { bold, dim } = stdout.colours;
  stdout.line(`${bold(definition.part)}  ${headline(definition)}`);
  if (definition.evidence) stdout.line(definition.evidence);
  for (const { title, head, rows } of partSheet(definition, board)) {
    const [first = '', ...rest] = columns([head, ...rows], '  ');
    stdout.line(['', bold(title), dim(first), ...rest].join('\n'));
  }
}

function asData(definition: ChipDefinition, board = definition.part): object {
  const { signals } = new Board(referencePlan(board));
  return {
    ...definition,
    signals: signals.all.map(({ name, unit, text }) => ({ name, unit, text })),
  };
}

function chips(name: string | undefined, flags: { json?: boolean }): void {
  const parts =
    name === undefined ? registry : referencePlan(name).chips.map(({ definition }) => definition);
  if (flags.json)
    for (const definition of parts) stdout.line(JSON.stringify(asData(definition, name)));
  else if (name === undefined) list();
  else for (const definition of parts) describe(definition, name);
}

export function define(command: Command): void {
  command
    .description("list the parts, or show one part's signals, options and behaviours")
    .argument('[PART]', 'a part or a built-in board; without it, the list')
    .option('--json', 'print one line of JSON for each part')
    .addHelpText('after', '\nExample:\n  biastwin chips MAX17094')
    .action(chips);
}
