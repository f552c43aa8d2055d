// Preloaded to put a workload under rxjs-spy, as its README sets it up.
console.warn = console.groupCollapsed = () => {};
require('rxjs-spy').create({ warning: false });
process.on('beforeExit', () => process.exit());
