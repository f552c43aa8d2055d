import { createVSIX } from '@vscode/vsce';

// An extension's page can show only pictures and links that are on the web. The README's are not,
// so the page has a text of its own.
await createVSIX({
  packagePath: process.argv[2] ?? 'streamscope.vsix',
  readmePath: 'media/marketplace.md',
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
