import { createVSIX } from '@vscode/vsce';

// The project has no public repository yet, so the README's links stay relative.
await createVSIX({ packagePath: process.argv[2] ?? 'streamscope.vsix', dependencies: false, allowMissingRepository: true, skipLicense: true, rewriteRelativeLinks: false });
