import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** All that a tool prints for one flag, such as `--version`. */
export async function outputOf(command: string, flag: string): Promise<string> {
  // On Windows only a shell runs a .bat file, and it would split a path at its spaces.
  const shell = process.platform === 'win32' && !/\.exe$/i.test(command);
  const file = shell && /[\\/]/.test(command) ? `"${command}"` : command;
  const { stdout, stderr } = await promisify(execFile)(file, [flag], { shell });
  return stdout + stderr;
}
