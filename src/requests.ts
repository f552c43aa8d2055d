interface Pending<Reply> {
  resolve(reply: Reply): void;
  reject(error: Error): void;
}

/**
 * Pairs each request with its reply, over any channel that carries messages. The caller owns the
 * messages' format, and only has to send an id out and bring it back.
 */
export class Requests<Reply = unknown> {
  private readonly pending = new Map<number, Pending<Reply>>();
  private lastId = 0;

  /** `post` puts the request on the channel. If it throws, the request fails with that error. */
  send(post: (id: number) => void): Promise<Reply> {
    this.lastId += 1;
    const id = this.lastId;
    const reply = new Promise<Reply>((resolve, reject) => {
      this.pending.set(id, { resolve, reject });
    });
    try {
      post(id);
    } catch (error) {
      this.reject(id, error as Error);
    }
    return reply;
  }

  /** A reply that nobody waits for, such as a second one, is dropped. */
  resolve(id: number, reply: Reply): void {
    this.take(id)?.resolve(reply);
  }

  reject(id: number, error: Error): void {
    this.take(id)?.reject(error);
  }

  /** Gives every open request the same reply. */
  resolveAll(reply: Reply): void {
    for (const id of this.pending.keys()) this.resolve(id, reply);
  }

  /** Fails every open request, for when the channel has closed. */
  rejectAll(error: Error): void {
    for (const id of this.pending.keys()) this.reject(id, error);
  }

  private take(id: number): Pending<Reply> | undefined {
    const pending = this.pending.get(id);
    this.pending.delete(id);
    return pending;
  }
}
