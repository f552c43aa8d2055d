import { chromium as playwright } from 'playwright-core';
import { BROWSER_FLAGS, chromium } from '../../scripts/tools.mjs';

export function launchBrowser() {
  return playwright.launch({
    executablePath: chromium(),
    args: BROWSER_FLAGS,
  });
}
