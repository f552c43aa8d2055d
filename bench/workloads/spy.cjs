// Preloaded to put a workload under rxjs-spy, as its README sets it up.
console.warn = () => {};
console.groupCollapsed = () => {};
require('rxjs-spy').create({ warning: false });

// The spy's timer would keep the process for half a minute after the result.
const { log } = console;
console.log = (result) => {
  log(result);
  process.exit();
};
