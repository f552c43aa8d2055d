// A Karma launcher whose browser is watched, and in which a Jasmine spec that leaks fails.
import type { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { CONTROL_KEY } from '../../instrumentation/protocol/page';
import { plain } from '../report/plain';
import { describeFinding } from '../report/text';
import { Session } from '../session/session';
import { collectorFor } from '../targets/collector';
import { ignoreFailure, type Cdp } from '../targets/page/cdp';
import { callOf, evaluate } from '../targets/page/evaluate';
import { openPage, type OpenPage } from '../targets/page/open';
import type { PageWatcher } from '../targets/page/watcher';
import { judgeSpecs } from './jasmine';

const BINDING = '__streamscopeJudge';
/** A release this soon after the clean-up is in time. */
const LATE_MS = 100;

/** What Karma's `baseLauncherDecorator` makes of an object. */
interface Launcher extends EventEmitter {
  name: string;
  _done(error?: string): void;
}

/** The options of an entry of `customLaunchers`. */
interface LauncherOptions {
  readonly flags?: string[];
  readonly path?: string;
}

function say(message: string): void {
  process.stderr.write(`streamscope: ${plain(message)}\n`);
}

async function leaksOfTest(session: Session, watcher: PageWatcher): Promise<string> {
  const look = async (): Promise<string> => {
    await watcher.flush();
    const running = [...session.reviews.values()].filter(({ program }) => program.isConnected);
    return running
      .flatMap((review) => review.verdict().findings)
      .filter(({ kind, summary }) => kind === 'outlived-owner' && summary.startsWith('The test '))
      .map((finding) => describeFinding(finding))
      .join('\n\n');
  };
  if (!(await look())) return '';
  await sleep(LATE_MS);
  await watcher.takeStock();
  return look();
}

async function answerSpecs(cdp: Cdp, judge: () => Promise<string>): Promise<void> {
  const answer = async (contextId: number): Promise<unknown> => {
    const message = JSON.stringify(await judge());
    return evaluate(cdp, `window[Symbol.for('${BINDING}')](${message})`, contextId);
  };
  cdp.on('Runtime.bindingCalled', (call) => ignoreFailure(answer(call.executionContextId)));
  await cdp.send('Runtime.enable');
  await cdp.send('Runtime.addBinding', { name: BINDING });
  const source = callOf(judgeSpecs, [CONTROL_KEY, BINDING]);
  await cdp.send('Page.addScriptToEvaluateOnNewDocument', { source });
}

function createLauncher(decorate: (launcher: object) => void, options: LauncherOptions): Launcher {
  const launcher = { name: 'Streamscope' } as Launcher;
  decorate(launcher);
  const session = new Session();
  const root = process.cwd();
  let opening: Promise<OpenPage | undefined> | undefined;

  launcher.on('start', (url: string) => {
    const browser = { ...options, path: options.path ?? process.env.CHROME_BIN, isHeadless: true };
    opening = openPage(url, collectorFor(session, root), root, browser, ({ tab, watcher }) =>
      answerSpecs(tab.cdp, () => leaksOfTest(session, watcher)),
    ).catch((error: Error) => {
      say(error.message);
      launcher._done('cannot start');
      return undefined;
    });
  });
  async function close(): Promise<void> {
    await (await opening)?.close();
    for (const { message } of session.gaps()) say(`not seen: ${message}`);
    launcher._done();
  }
  launcher.on('kill', (done: () => void) => close().then(done, done));
  return launcher;
}
createLauncher.$inject = ['baseLauncherDecorator', 'args'];

/** For the `plugins` of Karma's configuration. It adds the browser `Streamscope`. */
export const launcher: Record<string, unknown> = {
  'launcher:Streamscope': ['factory', createLauncher],
};
