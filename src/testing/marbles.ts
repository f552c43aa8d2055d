import { deepStrictEqual } from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import { Stream, StreamController, type EventSink } from '../../instrumentation/library/streams';
import { withVirtualTime, type VirtualClock } from './virtual-time';

/** One mark of a diagram, and the frame that it is in. */
interface Marble {
  readonly frame: number;
  readonly mark: string;
}

/** What the marks of a diagram stand for. A letter that is not given stands for itself, and `#` for any error. */
export type Marks<T> = Readonly<Record<string, T>>;

/** What the body of `marbles` is given. */
export interface MarbleTools {
  /** A stream that plays the diagram for each listener, from its `listen`. */
  cold<T = string>(diagram: string, marks?: Marks<T>): Stream<T>;
  /** A broadcast stream that plays the diagram once, from the start. */
  hot<T = string>(diagram: string, marks?: Marks<T>): Stream<T>;
  /** Listens, and has the events compared with the diagram. In it, `!` cancels. */
  expect<T>(stream: Stream<T>, diagram: string, marks?: Marks<T>): void;
}

/** A group in brackets, or any one character. */
const TOKEN = /\(([^()]*)\)|[^]/gu;

function parse(diagram: string): Marble[] {
  const tokens = [...diagram.replaceAll(' ', '').matchAll(TOKEN)];
  return tokens.flatMap(([token, group], frame) => {
    if (token === '(' || token === ')') {
      throw new SyntaxError(`The brackets in '${diagram}' do not pair.`);
    }
    if (token === '-') return [];
    return [...(group ?? token)].map((mark) => ({ frame, mark }));
  });
}

function drawFrame(marbles: Marble[]): string {
  const marks = marbles.map(({ mark }) => mark);
  return marks.length > 1 ? `(${marks.join('')})` : (marks[0] ?? '-');
}

function draw(marbles: Marble[]): string {
  const lastFrame = marbles.at(-1)?.frame ?? -1;
  let diagram = '';
  for (let frame = 0; frame <= lastFrame; frame++) {
    diagram += drawFrame(marbles.filter((marble) => marble.frame === frame));
  }
  return diagram;
}

function valueOf<T>(mark: string, marks: Marks<T>): T {
  return (Object.hasOwn(marks, mark) ? marks[mark] : mark) as T;
}

/** Several marks may stand for one value, so the expected one is tried first. */
function markOfValue(value: unknown, marks: Marks<unknown>, expected = ''): string {
  const standsForValue = (mark: string): boolean =>
    !'#|!'.includes(mark) && isDeepStrictEqual(valueOf(mark, marks), value);
  const mark = [expected, ...Object.keys(marks)].find(standsForValue);
  if (mark !== undefined) return mark;
  return typeof value === 'string' && /^\w$/.test(value) ? value : `<${JSON.stringify(value)}>`;
}

function markOfError(error: unknown, marks: Marks<unknown>): string {
  const isExpected = marks['#'] === undefined || isDeepStrictEqual(marks['#'], error);
  return isExpected ? '#' : `<${String(error)}>`;
}

function send<T>(sink: EventSink<T>, mark: string, marks: Marks<T>): void {
  if (mark === '|') void sink.close();
  else if (mark === '#') sink.addError(marks['#'] ?? new Error('error'));
  else sink.add(valueOf(mark, marks));
}

/** The streams and expectations of one call of `marbles`. */
class MarbleTest {
  private readonly checks: (() => void)[] = [];

  constructor(
    private readonly clock: VirtualClock,
    private readonly frameMs: number,
  ) {}

  cold<T>(diagram: string, marks: Marks<T> = {}): Stream<T> {
    const marbles = parse(diagram);
    return Stream.multi((controller) => {
      controller.onCancel = this.play(marbles, marks, controller);
    });
  }

  hot<T>(diagram: string, marks: Marks<T> = {}): Stream<T> {
    const controller = StreamController.broadcast<T>();
    this.play(parse(diagram), marks, controller);
    return controller.stream;
  }

  expect<T>(stream: Stream<T>, diagram: string, marks: Marks<T> = {}): void {
    const expected = parse(diagram);
    const seen: Marble[] = [];
    const note = (mark: string): void => {
      seen.push({ frame: Math.floor(this.clock.now / this.frameMs), mark });
    };
    const onValue = (value: T): void => {
      note(markOfValue(value, marks, expected[seen.length]?.mark));
    };
    const subscription = stream.listen(onValue, {
      onError: (error) => note(markOfError(error, marks)),
      onDone: () => note('|'),
    });

    const cancel = (): void => {
      note('!');
      void subscription.cancel();
    };
    for (const { frame, mark } of expected) {
      if (mark === '!') setTimeout(cancel, frame * this.frameMs);
    }
    this.checks.push(() => {
      void subscription.cancel();
      deepStrictEqual(draw(seen), draw(expected));
    });
  }

  /** Throws for the first stream that differs from its diagram. */
  check(): void {
    for (const check of this.checks) check();
  }

  /** Returns the function that stops it. */
  private play<T>(marbles: Marble[], marks: Marks<T>, sink: EventSink<T>): () => void {
    const timers = marbles.map(({ frame, mark }) =>
      setTimeout(() => send(sink, mark, marks), frame * this.frameMs),
    );
    return () => timers.forEach((timer) => clearTimeout(timer));
  }
}

/**
 * Tests streams on virtual time. In a diagram each character is one frame of `frame` milliseconds: `-` is nothing, a letter a value,
 * `#` an error, `|` the end, and `(ab)` several events in one frame. Spaces are left out. It rejects if a stream differs within `frames` frames.
 */
export function marbles(
  body: (tools: MarbleTools) => void,
  { frame = 1, frames = 1000 } = {},
): Promise<void> {
  return withVirtualTime(async (clock) => {
    const test = new MarbleTest(clock, frame);
    body({
      cold: (diagram, marks) => test.cold(diagram, marks),
      hot: (diagram, marks) => test.hot(diagram, marks),
      expect: (stream, diagram, marks) => test.expect(stream, diagram, marks),
    });
    await clock.advance(frames * frame);
    test.check();
  });
}
