import { render } from 'preact';
import type { Snapshot } from '../src/view/snapshot';
import { App } from './app';
import { HostContext } from './context';
import { connect } from './host';

let snapshot: Snapshot = { programs: [], findings: [], gaps: [], problems: [] };
let notice: string | undefined;

function draw(): void {
  render(
    <HostContext.Provider value={host}>
      <App snapshot={snapshot} notice={notice} />
    </HostContext.Provider>,
    document.getElementById('app') as HTMLElement,
  );
}

const host = connect({
  onSnapshot(latest) {
    snapshot = latest;
    draw();
  },
  onDisconnected(reason) {
    notice = reason;
    draw();
  },
});
draw();
