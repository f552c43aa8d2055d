import { chromium as playwright } from 'playwright-core';
import { chromium } from '../../scripts/tools.mjs';

export function launchBrowser() {
  return playwright.launch({
    executablePath: chromium(),
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--disable-background-networking', '--disable-component-update', '--disable-sync', '--no-first-run', '--disable-quic'],
  });
}
