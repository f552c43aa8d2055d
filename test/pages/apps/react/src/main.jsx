import { StrictMode, useSyncExternalStore } from 'react';
import { createRoot } from 'react-dom/client';
import * as views from './views.jsx';

function onHashChange(changed) {
  addEventListener('hashchange', changed);
  return () => removeEventListener('hashchange', changed);
}

function App() {
  const View = views[useSyncExternalStore(onHashChange, () => location.hash.slice(1))];
  const links = Object.keys(views).map((name) => (
    <a key={name} href={`#${name}`}>
      {name}
    </a>
  ));
  return (
    <>
      {links}
      {View && <View />}
    </>
  );
}

createRoot(document.querySelector('main')).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
