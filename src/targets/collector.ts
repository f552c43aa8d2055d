import type { Catalogue } from '../../instrumentation/catalogue/entries';
import { UserError } from '../errors/user-error';
import { CONFIG_FILE, Configs } from '../project/config';
import type { Collector } from './target';

/** The entries travel in one environment variable, which on Windows holds 32,767 characters. */
const MAX_CATALOGUE_LENGTH = process.platform === 'win32' ? 32_000 : 120_000;
const NO_ENTRIES: Catalogue = { apis: [], lifetimes: [] };

function readCatalogue(folder: string): Catalogue {
  const { catalogue } = new Configs().forFolder(folder);
  if (Buffer.byteLength(JSON.stringify(catalogue)) <= MAX_CATALOGUE_LENGTH) return catalogue;
  throw new UserError('It has more entries than the environment can carry. Remove some.');
}

/**
 * The collector for a program that runs in `folder`, with the entries of the nearest configuration.
 * A mistake in that is a gap, and never keeps the program from starting.
 */
export function collectorFor(
  session: Pick<Collector, 'intake' | 'addGap'>,
  folder: string,
  variables: Collector['variables'] = {},
): Collector {
  let catalogue = NO_ENTRIES;
  try {
    catalogue = readCatalogue(folder);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    session.addGap(`The APIs and lifetimes of ${CONFIG_FILE} are not watched. ${error.message}`);
  }
  const addGap = (message: string): void => session.addGap(message);
  return { intake: session.intake, variables, catalogue, addGap };
}
