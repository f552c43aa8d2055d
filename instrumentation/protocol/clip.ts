import { LIMITS } from './constants';

function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

export function clipName(name: string): string {
  return clip(name, LIMITS.nameLength);
}

export function clipText(text: string): string {
  return clip(text, LIMITS.textLength);
}
