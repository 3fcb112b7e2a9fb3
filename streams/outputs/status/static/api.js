const PATIENCE = 5000; // ms; a server that hangs is as lost as one that refuses

/** JSON from the page's own server. Throws when there is none. */
export async function fetched(path, patience = PATIENCE) {
  // Relative to the page, so that a proxy may add a prefix, but without any user:password@, which fetch refuses.
  const response = await fetch(new URL(path, location.origin + location.pathname), { signal: AbortSignal.timeout(patience) });
  return response.json();
}

/** The API's answer, which may hold an `error`. */
export const ask = (route, parameters, patience) => fetched(`api/${route}?${new URLSearchParams(parameters)}`, patience);
