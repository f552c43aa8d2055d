// Finds the end of each bracket, also in half-typed code.
import { braceStep, type Token } from './scanner';

const CLOSERS = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);

export const isOpener = ({ text }: Token): boolean => CLOSERS.has(text);

class Pairing {
  fault: Token | undefined;
  /** The indexes of the brackets that are open, innermost last. */
  private readonly open: number[] = [];
  private readonly areBracesBalanced: boolean;

  constructor(
    private readonly text: string,
    private readonly tokens: Token[],
  ) {
    this.areBracesBalanced = tokens.reduce((depth, token) => depth + braceStep(token), 0) === 0;
  }

  pairAll(): void {
    this.tokens.forEach((token, index) => {
      if (token.kind === 'mark') this.visit(token, index);
    });
    while (this.open.length > 0) this.abandon(this.tokens.length);
  }

  private get innermost(): Token | undefined {
    return this.tokens[this.open.at(-1) ?? -1];
  }

  private visit(token: Token, index: number): void {
    if (isOpener(token)) {
      this.open.push(index);
      return;
    }
    while (this.cannotBeInside(token)) this.abandon(index);
    if (token.text === '}' && !this.areBracesBalanced) this.abandonDeeperThan(token, index);

    const opener = this.innermost;
    if (opener && CLOSERS.get(opener.text) === token.text) {
      this.open.pop();
      opener.close = index;
      opener.isClosed = true;
    } else if (')]}'.includes(token.text)) {
      this.fault ??= token;
    }
  }

  /** A `}` ends any open `(` or `[`. So does a `;`, except in the head of a `for`. */
  private cannotBeInside({ text }: Token): boolean {
    if (!this.innermost || this.innermost.text === '{') return false;
    const beforeBracket = this.tokens[(this.open.at(-1) as number) - 1];
    return text === '}' || (text === ';' && beforeBracket?.text !== 'for');
  }

  /** Where the braces do not add up, one that stands alone on its line is paired by indentation. */
  private abandonDeeperThan(brace: Token, index: number): void {
    if (this.lineUpTo(brace).trim() !== '}') return;
    const indent = this.indentOf(brace);
    while (this.open.length > 1 && this.indentOf(this.innermost as Token) > indent) {
      this.abandon(index);
    }
  }

  private abandon(index: number): void {
    const bracket = this.innermost as Token;
    this.open.pop();
    bracket.close = index;
    this.fault ??= bracket;
  }

  private lineUpTo({ start }: Token): string {
    return this.text.slice(this.text.lastIndexOf('\n', start) + 1, start + 1);
  }

  private indentOf(token: Token): number {
    return this.lineUpTo(token).search(/\S/);
  }
}

/**
 * Sets `close` and `isClosed` on each opening bracket. Returns the first bracket with no
 * partner.
 */
export function pairBrackets(text: string, tokens: Token[]): Token | undefined {
  const pairing = new Pairing(text, tokens);
  pairing.pairAll();
  return pairing.fault;
}
