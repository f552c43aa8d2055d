import { createVSIX } from '@vscode/vsce';

// An extension's page shows only pictures and links that are on the web, so it has a text of its own, with none.
await createVSIX({
  packagePath: process.argv[2] ?? 'streamscope.vsix',
  readmePath: 'media/marketplace.md',
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
