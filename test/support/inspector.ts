import { CLI, launch } from './cli';

/** Starts the command, and opens the inspector that it serves. `faults` gathers the page's errors and broken policies. */
export async function openInspector(browser, args: string[], cwd: string, pageOptions = {}) {
  const command = launch([process.execPath, CLI, ...args], { cwd });
  const [url] = await command.printed(/http:\/\/127\.0\.0\.1:\d+\/#\w+/);
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, ...pageOptions });
  const faults = [];
  page
    .on('pageerror', (error) => faults.push(error.message))
    .on(
      'console',
      (message) =>
        message.type() === 'error' &&
        !/favicon/.test(message.location().url) &&
        faults.push(message.text()),
    );
  await page.goto(url);
  const close = async () => {
    await page.close();
    // The first signal is passed to a program that still runs. Only then does one stop the inspector.
    const timer = setInterval(() => command.child.kill('SIGTERM'), 100);
    await command.ended;
    clearInterval(timer);
  };
  return { page, url, faults, command, close };
}
