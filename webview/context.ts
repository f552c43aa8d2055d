import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Host } from './host';

export const HostContext = createContext<Host | undefined>(undefined);

export function useHost(): Host {
  return useContext(HostContext) as Host;
}
