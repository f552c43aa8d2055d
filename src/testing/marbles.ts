import { deepStrictEqual } from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import { Stream, StreamController, type EventSink } from '../../instrumentation/library/streams';
import { withVirtualTime } from './virtual-time';

type Timed = { frame: number; mark: string };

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

function parse(diagram: string): Timed[] {
  const events: Timed[] = [];
  let frame = 0;
  for (const [token, group] of diagram.replaceAll(' ', '').matchAll(/\(([^()]*)\)|[^]/gu)) {
    if (token === '(' || token === ')')
      throw new SyntaxError(`The brackets in '${diagram}' do not pair.`);
    if (token !== '-') for (const mark of group ?? token) events.push({ frame, mark });
    frame++;
  }
  return events;
}

function draw(events: Timed[]): string {
  const frames = Array.from({ length: (events.at(-1)?.frame ?? -1) + 1 }, (_, frame) =>
    events.filter((event) => event.frame === frame).map(({ mark }) => mark),
  );
  return frames
    .map((marks) => (marks.length > 1 ? `(${marks.join('')})` : (marks[0] ?? '-')))
    .join('');
}

const valueOf = <T>(mark: string, marks: Marks<T>): T =>
  (Object.hasOwn(marks, mark) ? marks[mark] : mark) as T;

/**
 * Tests streams on virtual time. In a diagram each character is one frame of `frame` milliseconds: `-` is nothing, a letter a value,
 * `#` an error, `|` the end, and `(ab)` several events in one frame. Spaces are left out. It rejects if a stream differs within `frames` frames.
 */
export function marbles(
  body: (tools: MarbleTools) => void,
  { frame = 1, frames = 1000 } = {},
): Promise<void> {
  return withVirtualTime(async (clock) => {
    const checks: (() => void)[] = [];
    const play = <T>(events: Timed[], marks: Marks<T>, sink: EventSink<T>): (() => void) => {
      const send = (mark: string): unknown =>
        mark === '|'
          ? sink.close()
          : mark === '#'
            ? sink.addError(marks['#'] ?? new Error('error'))
            : sink.add(valueOf(mark, marks));
      const timers = events.map((event) => setTimeout(send, event.frame * frame, event.mark));
      return () => timers.forEach(clearTimeout);
    };
    body({
      cold(diagram, marks = {}) {
        const events = parse(diagram);
        return Stream.multi(
          (controller) => void (controller.onCancel = play(events, marks, controller)),
        );
      },
      hot<T>(diagram: string, marks: Marks<T> = {}) {
        const controller = StreamController.broadcast<T>();
        play(parse(diagram), marks, controller);
        return controller.stream;
      },
      expect(stream, diagram, marks = {}) {
        const expected = parse(diagram);
        const seen: Timed[] = [];
        const note = (mark: string): void =>
          void seen.push({ frame: Math.floor(clock.now / frame), mark });
        const markOf = (value: unknown): string =>
          [expected[seen.length]?.mark ?? '', ...Object.keys(marks)].find(
            (mark) => !'#|!'.includes(mark) && isDeepStrictEqual(valueOf(mark, marks), value),
          ) ??
          (typeof value === 'string' && /^\w$/.test(value) ? value : `<${JSON.stringify(value)}>`);
        const onError = (error: unknown): void =>
          note(
            marks['#'] === undefined || isDeepStrictEqual(marks['#'], error)
              ? '#'
              : `<${String(error)}>`,
          );
        const subscription = stream.listen((value) => note(markOf(value)), {
          onError,
          onDone: () => note('|'),
        });
        const cancel = (): void => {
          note('!');
          void subscription.cancel();
        };
        for (const event of expected)
          if (event.mark === '!') setTimeout(cancel, event.frame * frame);
        checks.push(() => {
          void subscription.cancel();
          deepStrictEqual(draw(seen), draw(expected));
        });
      },
    });
    await clock.advance(frames * frame);
    for (const check of checks) check();
  });
}
