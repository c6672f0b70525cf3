// The keys of a virtual plant or bus.
import { get, post } from "../api/http";
import type { Keys, KeyValue } from "../api/types";
import { usePolled } from "./poll";

export interface KeyStore {
  keys: Keys;
  set: (key: string, value: KeyValue) => Promise<void>;
}

/** With no route there are no keys. */
export function useKeys(route: string | false, intervalMs = 400): KeyStore {
  const [keys = {}, setKeys] = usePolled<Keys>(intervalMs, async () => (route ? get<Keys>(route) : {}), [route]);
  return {
    keys,
    set: async (key, value) => {
      if (route) setKeys(await post<Keys>(route, { [key]: value }));
    },
  };
}
