import { UserError } from '../../errors/user-error';

/** Id zones, without which the VM would keep alive all that we look at, came with this version. */
const OLDEST_SDK = [3, 6] as const;

export function checkSdk(version: string): void {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if (major > OLDEST_SDK[0] || (major === OLDEST_SDK[0] && minor >= OLDEST_SDK[1])) return;
  throw new UserError(
    `Dart ${version.split(' ')[0]} is not supported. Streamscope needs ${OLDEST_SDK.join('.')} or later.`,
  );
}
