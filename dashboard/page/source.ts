// The page's ties to its server, its address and the clock.
import { useEffect, useState } from 'preact/hooks';
import type { Snapshot } from '../model.ts';

export function address(route: string, query: Record<string, string | number | undefined> = {}): string {
  const params = new URLSearchParams(location.search);
  for (const [name, value] of Object.entries(query)) if (value !== undefined) params.set(name, String(value));
  return `${route}?${params}`;
}

export function useSnapshot(sprint?: string): { snapshot?: Snapshot; isLive: boolean } {
  const [snapshot, setSnapshot] = useState<Snapshot>();
  const [isLive, setLive] = useState(true);
  useEffect(() => {
    const source = new EventSource(address('events', { sprint }));
    source.onmessage = ({ data }): void => {
      setSnapshot(JSON.parse(data));
      setLive(true);
    };
    source.onerror = (): void => setLive(false);
    return () => source.close();
  }, [sprint]);
  return { snapshot, isLive };
}

/** Asks again when `version` changes, and after every `ms` if that is given. A failure keeps the last answer. */
export function useFetched<T>(url: string, version: string, ms?: number): T | undefined {
  const [answer, setAnswer] = useState<T>();
  useEffect(() => {
    const ending = new AbortController();
    const ask = async (): Promise<void> => {
      try {
        setAnswer(await (await fetch(url, { signal: ending.signal })).json());
      } catch {
        // The header says that the server has gone.
      }
      if (ms && !ending.signal.aborted) setTimeout(ask, ms);
    };
    void ask();
    return () => ending.abort();
  }, [url, version, ms]);
  return answer;
}

export function useNow(isRunning: boolean): number {
  const [, tick] = useState(0);
  useEffect(() => {
    const timer = isRunning ? setInterval(() => tick(Date.now()), 1000) : undefined;
    return () => clearInterval(timer);
  }, [isRunning]);
  return Date.now();
}

export interface Place {
  sprint?: string;
  task?: string;
}

/** What is chosen lives in the address, so that Back, a reload and a bookmark work. */
export function usePlace(): [Place, (place: Place) => void] {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener('hashchange', () => setHash(location.hash)), []);
  const go = (place: Place): void => {
    location.hash = String(new URLSearchParams(Object.entries(place).filter(([, value]) => value !== undefined)));
  };
  return [Object.fromEntries(new URLSearchParams(hash.slice(1))), go];
}
