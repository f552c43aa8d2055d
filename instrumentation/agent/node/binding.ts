/** One of Node's native modules. Asking warns under `--pending-deprecation`, and the program did not ask. */
export function nativeBinding(name: string): unknown {
  const { binding } = process as unknown as { binding(name: string): unknown };
  const wasQuiet = process.noDeprecation;
  if (!wasQuiet) process.noDeprecation = true;
  try {
    return binding(name);
  } finally {
    if (wasQuiet === undefined) delete process.noDeprecation;
    else if (!wasQuiet) process.noDeprecation = false;
  }
}
