import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PAGE_ADDRESS_VARIABLE, TOKEN_VARIABLE } from '../../instrumentation/protocol/constants';
import { isUserFile } from '../../instrumentation/protocol/files';

/** Outside `streamscope run` and a Streamscope terminal, the plugins do nothing. */
export function hasCollector(): boolean {
  return Boolean(process.env[PAGE_ADDRESS_VARIABLE]);
}

export function isUserScript(file: string): boolean {
  return /\.(?:[cm]?[jt]s|[jt]sx)$/.test(file) && isUserFile(file) && !file.startsWith('\0');
}

/** The code of the module that rewritten files import. */
export function agentModule(): string {
  const given = [PAGE_ADDRESS_VARIABLE, TOKEN_VARIABLE].map((name) =>
    JSON.stringify(process.env[name]),
  );
  return `${readFileSync(join(__dirname, 'streamscope-page.js'), 'utf8')}\nexport const marks = agent.startPageAgent(${given.join(', ')});\n`;
}
