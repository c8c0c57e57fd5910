import { expect, it } from 'vitest';
import { biastwin } from '../../support/command.js';
import { describeWith, program } from '../../support/tools.js';

describeWith([program('cc')], 'biastwin exec has a note', () => {
  const notesOf = (...words) =>
    JSON.parse(
      biastwin(['exec', '--board', 'MAX8738', '--json', ...words])
        .stderr.trim()
        .split('\n')
        .at(-1),
    ).notes.join();

  it("for a flag of its own after the program's name, unless -- came first", () => {
    expect(notesOf('true', '--expect', 'vcom = 9V')).toContain('--expect went to the program');
    expect(notesOf('--', 'true', '--expect', 'vcom = 9V')).not.toContain('--expect');
  });

  it('that real time can hide a short delay', () => {
    expect(notesOf('--real-time', '--', 'true')).toContain('can hide a delay');
    expect(notesOf('--serve', '--', 'true')).toContain('can hide a delay');
    expect(notesOf('--', 'true')).not.toContain('can hide a delay');
  });

  it('that --port does nothing without --serve', () => {
    expect(notesOf('--port', '0', '--', 'true')).toContain('--port was ignored');
  });
});
