/**
 * Control characters, and those that reorder text on screen. A tab and a line feed are left to the
 * caller.
 */
// eslint-disable-next-line no-control-regex
const UNSAFE = /[\u0000-\u0008\u000b-\u001f\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** A program's text, with anything that a terminal would obey spelled out. */
export function plain(text: string): string {
  return text.replace(
    UNSAFE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function oneLine(text: string): string {
  return plain(text).replace(/\s*\n\s*/g, ' ');
}
