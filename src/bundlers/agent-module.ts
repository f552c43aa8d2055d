import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Catalogue } from '../../instrumentation/catalogue/entries';
import {
  CATALOGUE_VARIABLE,
  PAGE_ADDRESS_VARIABLE,
  TOKEN_VARIABLE,
} from '../../instrumentation/protocol/constants';
import { isUserFile } from '../../instrumentation/protocol/files';

/** Outside `streamscope run` and a Streamscope terminal, the plugins do nothing. */
export function hasCollector(): boolean {
  return Boolean(process.env[PAGE_ADDRESS_VARIABLE]);
}

export function isUserScript(file: string): boolean {
  return /\.(?:[cm]?[jt]s|[jt]sx)$/.test(file) && isUserFile(file) && !file.startsWith('\0');
}

/** The entries of the user's configuration, which the collector has put in the environment. */
export function userCatalogue(): Catalogue {
  return JSON.parse(process.env[CATALOGUE_VARIABLE] ?? '{"apis":[],"lifetimes":[]}') as Catalogue;
}

/** The code of the module that rewritten files import. */
export function agentModule(): string {
  const { [PAGE_ADDRESS_VARIABLE]: address, [TOKEN_VARIABLE]: token } = process.env;
  const given = [address, token, userCatalogue()].map((value) => JSON.stringify(value));
  const agent = readFileSync(join(__dirname, 'streamscope-page.js'), 'utf8');
  return `${agent}\nexport const marks = agent.startPageAgent(${given.join(', ')});\n`;
}
