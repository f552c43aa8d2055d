import type { ComponentChildren, JSX } from 'preact';
import { shortLocation, wordLength } from '../src/source/location';
import type { Finding, Location } from '../src/view/snapshot';
import { useHost } from './context';

/** From a browser, VS Code's own URL scheme opens the line. */
function editorUrl({ file, line, column }: Location): string {
  const parts = file.split(/[\\/]/).filter(Boolean);
  return `vscode://file/${parts.map(encodeURIComponent).join('/')}:${line}:${column}`;
}

export function SourceLink({
  location,
  excerpt,
  children,
}: {
  location: Location | undefined;
  /** It lets the editor find the line in a text that has changed since. */
  excerpt?: Finding['excerpt'];
  children?: ComponentChildren;
}): JSX.Element | null {
  const host = useHost();
  if (!location) return children ? <span>{children}</span> : null;
  const text = children ?? shortLocation(location);
  const title = `${location.file}:${location.line}:${location.column}`;
  return host.isEditor ? (
    <button
      class="link"
      title={title}
      onClick={() => host.send({ type: 'reveal', location, excerpt })}
    >
      {text}
    </button>
  ) : (
    <a class="link" title={title} href={editorUrl(location)}>
      {text}
    </a>
  );
}

/** The blamed line with its neighbours, and a mark under the call. */
export function Code({
  location,
  excerpt,
}: {
  location: Location | undefined;
  excerpt: Finding['excerpt'];
}): JSX.Element | null {
  if (!location || !excerpt) return null;
  const rows = excerpt.lines
    .map((text, index) => ({ text, line: excerpt.firstLine + index }))
    .filter(({ text, line }) => Math.abs(line - location.line) <= 1 && text.trim());
  const indent = Math.min(
    ...rows.map(({ text }) => text.length - text.trimStart().length),
    location.column - 1,
  );
  return (
    <div class="code">
      {rows.map(({ text, line }) => {
        const start = location.column - 1;
        const end = start + wordLength(text, location.column);
        return (
          <div key={line} class={line === location.line ? 'here' : undefined}>
            <span class="line-number">{line}</span>
            <code>
              {line === location.line ? (
                <>
                  {text.slice(indent, start)}
                  <mark>{text.slice(start, end)}</mark>
                  {text.slice(end)}
                </>
              ) : (
                text.slice(indent)
              )}
            </code>
          </div>
        );
      })}
    </div>
  );
}
