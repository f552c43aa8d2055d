import { clipName, clipText } from '../../protocol/clip';
import type { Outbox } from './outbox';
import type { Site } from './sites';

/** A program that keeps finding new things to miss is told of this many. */
const MAX_GAPS = 200;

/** What the agent could not see in this program. */
export class Gaps {
  /** For a reader in this process, where there is no collector. */
  onNote: ((message: string, site: Site | undefined) => void) | undefined;
  private readonly messages = new Map<string, string>();

  constructor(private readonly outbox: Outbox) {}

  /** `message` says what was missed, and what to do. It replaces an earlier one with its key. */
  note(key: string, message: string, site?: Site): void {
    if (this.messages.get(key) === message) return;
    if (!this.messages.has(key) && this.messages.size >= MAX_GAPS) return;
    if (!this.messages.has(key)) this.onNote?.(message, site);
    this.messages.set(key, message);
    this.outbox.add('gaps', { key: clipName(key), message: clipText(message), site: site?.id });
  }

  /** What was missed has been made up for. */
  close(key: string): void {
    if (this.messages.delete(key)) this.outbox.add('gaps', { key: clipName(key), message: '' });
  }
}
