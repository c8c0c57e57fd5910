import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export function setup() {
  const { env } = process;
  // Node reads these certificates at every start, which is a third of a short command's time. Only
  // the tests that use the npm registry need them.
  env.BIASTWIN_TEST_CA_CERTS = env.NODE_EXTRA_CA_CERTS ?? '';
  delete env.NODE_EXTRA_CA_CERTS;
  const folder = (env.BIASTWIN_TEST_BUILDS = mkdtempSync(join(tmpdir(), 'biastwin-built-')));
  return () => rmSync(folder, { recursive: true, force: true });
}
