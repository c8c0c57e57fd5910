import { spawnSync } from 'node:child_process';
import { describe, it } from 'vitest';

/** A system tool: the Debian package that has it, and a command that succeeds if it is there. */
interface Tool {
  debian: string;
  probe: string[];
}

export const program = (name, debian = name): Tool => ({
  debian,
  probe: ['sh', '-c', 'command -v "$0" || test -x "/usr/sbin/$0"', name],
});

/** Debian's Python modules are installed for Debian's interpreter, which may not be first on PATH. */
export const PYTHON = '/usr/bin/python3';

export const pythonModule = (name, debian): Tool => ({
  debian,
  probe: [PYTHON, '-c', `import ${name}`],
});

export const file = (path, debian): Tool => ({ debian, probe: ['test', '-e', path] });

/** As `describeWith`, for a suite that compiles or installs a lot. Only `scripts/check` runs it. */
export function describeSlow(tools: Tool[], title, suite) {
  if (process.env.CI || process.env.SLOW_TESTS) return describeWith(tools, title, suite);
  const name = `${title} (slow: run scripts/check, or set SLOW_TESTS=1)`;
  console.warn(`Skipped: ${name}`);
  return it.skip(name);
}

/** A suite that needs system tools. Without them it is skipped by name, and under CI it fails. */
export function describeWith(tools: Tool[], title, suite) {
  const missing = tools
    .filter(({ probe: [command, ...args] }) => spawnSync(command, args).status !== 0)
    .map((tool) => tool.debian)
    .join(', ');
  if (missing === '') return describe(title, suite);
  const name = `${title} (needs the Debian packages ${missing})`;
  if (!process.env.CI) {
    console.warn(`Skipped: ${name}`);
    return it.skip(name);
  }
  return it(name, () => {
    throw new Error(`Under CI no test may be skipped. Install ${missing}, or run scripts/check.`);
  });
}
