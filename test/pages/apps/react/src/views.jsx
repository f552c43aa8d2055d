import {
  Component,
  Suspense,
  lazy,
  useEffect,
  useRef,
  useState,
  useSyncExternalStore,
} from 'react';
import { legacy_createStore as createStore } from 'redux';
import { Subject } from 'rxjs';

const store = createStore((state = 0) => state);
const news = new Subject();
let hasShortcuts = false;

export function Chart() {
  const [, draw] = useState();
  useEffect(() => {
    const frame = () => {
      requestAnimationFrame(frame); // leak
    };
    frame();
    const channel = new BroadcastChannel('chart'); // leak
    channel.addEventListener('message', draw);
    new MutationObserver(() => draw()).observe(document.head, { childList: true }); // leak
  }, []);
  useEffect(() => {
    store.subscribe(() => draw()); // leak
    news.subscribe(draw); // leak
  }, []);
  return <p>chart</p>;
}

export class Legacy extends Component {
  componentDidMount() {
    window.addEventListener('resize', () => this.forceUpdate()); // leak
  }

  render() {
    return <p>legacy</p>;
  }
}

const LazyReport = lazy(() => import('./report.jsx'));

export function Late() {
  return (
    <Suspense fallback="loading">
      <LazyReport />
    </Suspense>
  );
}

export function Sound() {
  const state = useSyncExternalStore(store.subscribe, store.getState);
  const [, update] = useState();
  const box = useRef();
  useEffect(() => store.subscribe(() => update()), []);
  useEffect(() => {
    if (!hasShortcuts) document.addEventListener('keydown', () => news.next());
    hasShortcuts = true;
    const stop = new AbortController();
    window.addEventListener('resize', () => update(), { signal: stop.signal });
    box.current.addEventListener('click', () => update());
    new ResizeObserver(() => update()).observe(box.current);
    const channel = new BroadcastChannel('sound');
    return () => {
      stop.abort();
      channel.close();
    };
  }, []);
  useEffect(() => {
    const began = performance.now();
    const fade = () => performance.now() - began < 3000 && requestAnimationFrame(fade);
    fade();
  }, []);
  return <p ref={box}>sound {state}</p>;
}
