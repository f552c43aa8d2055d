import type { JSX } from 'preact';
import { useHost } from './context';

export function Welcome({ isReplay }: { isReplay: boolean }): JSX.Element {
  const host = useHost();
  if (isReplay) {
    return (
      <div class="welcome">
        <h2>This recording shows no program that used a stream</h2>
      </div>
    );
  }
  return (
    <div class="welcome">
      <h2>No program has used a stream yet</h2>
      <p>
        {host.isEditor
          ? 'Press F5, or run “Streamscope: Run Current File”.'
          : 'Its subscriptions will appear here as it makes them.'}
      </p>
      {host.isEditor && (
        <button class="action" onClick={() => host.send({ type: 'demo' })}>
          Run a leaking demo
        </button>
      )}
    </div>
  );
}
