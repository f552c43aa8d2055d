export { LeakError, failOnLeaks, mochaHooks, startLeakCheck, type Hooks } from './leak-check';
