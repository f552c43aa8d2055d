import { baseName } from '../../source/location';

export const isDart = (command: string): boolean =>
  /^dart(?:\.exe|\.bat)?$/i.test(baseName(command));
