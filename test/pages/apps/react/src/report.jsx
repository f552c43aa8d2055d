import { useEffect } from 'react';

export default function Report() {
  useEffect(() => {
    window.addEventListener('beforeprint', () => document.title); // leak
  }, []);
  return <p>report</p>;
}
