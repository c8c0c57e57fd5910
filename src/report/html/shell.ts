/** The HTML around the browser code, which the page and the report share. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { withFile } from '../../files/file-error.js';
import { packagePath } from '../../files/package.js';

interface Shell {
  /** Lets the browser run this script and this style, and nothing else. */
  readonly policy: string;
  /** A report's data goes between the two. */
  readonly opening: string;
  readonly closing: string;
}

function asset(name: string): string {
  const path = packagePath('dist', 'page', name);
  return withFile(path, 'read', () => readFileSync(path, 'utf8'));
}

const hashOf = (text: string): string =>
  `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'%3E" +
  "%3Cpath d='M1 13h4l4-10h6' fill='none' stroke='%232563eb' stroke-width='2.5'/%3E%3C/svg%3E";

/** It comes before the data. The script, at the end of the file, removes it. */
const UNFINISHED =
  '<p id="unfinished" role="alert">Loading the report. If this stays, the file is incomplete ' +
  '(it was cut short), or scripts are blocked here: download it again, and open it from disk.</p>';

export function shellOf(kind: 'live' | 'report'): Shell {
  const [script, style] = [asset(`${kind}.js`), asset('style.css')];
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    ...(kind === 'live' ? ["connect-src 'self'"] : []),
  ].join('; ');
  const opening = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>biastwin</title>
<link rel="icon" href="${ICON}">
</head>
<body>
${kind === 'report' ? UNFINISHED : ''}
<style>${style}</style>
<noscript>This page needs JavaScript.</noscript>
`;
  return { policy, opening, closing: `<script>${script}</script>\n</body>\n</html>\n` };
}
