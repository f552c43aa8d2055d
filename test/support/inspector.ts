import { CLI, launch } from './cli';

/**
 * Starts the command, and opens the inspector that it serves. `faults` gathers the page's errors,
 * among them any breach of its content security policy.
 */
export async function openInspector(browser, args: string[], cwd: string, pageOptions = {}) {
  const command = launch([process.execPath, CLI, ...args], { cwd });
  const [url] = await command.printed(/http:\/\/127\.0\.0\.1:\d+\/#\w+/);
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, ...pageOptions });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => {
    const isOfFavicon = message.location().url.includes('favicon');
    if (message.type() === 'error' && !isOfFavicon) faults.push(message.text());
  });
  await page.goto(url);
  const close = async () => {
    await page.close();
    // While the program runs, a signal goes to the program. Only a later one stops the inspector.
    const timer = setInterval(() => command.child.kill('SIGTERM'), 100);
    await command.ended;
    clearInterval(timer);
  };
  return { page, url, faults, command, close };
}
