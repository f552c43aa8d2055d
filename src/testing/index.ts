export { LeakError } from './leak-error';
export { failOnLeaks, mochaHooks, startLeakCheck, type Hooks } from './leak-check';
export { marbles, type MarbleTools, type Marks } from './marbles';
export { withVirtualTime, type VirtualClock } from './virtual-time';
