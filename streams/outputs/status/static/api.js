const PATIENCE = 5000; // ms; a server that hangs is as lost as one that refuses

/** The API's answer, which may hold an `error`. Throws when there is none. */
export async function ask(route, parameters) {
  // Relative to the page, so that a proxy may add a prefix, but without any user:password@, which fetch refuses.
  const url = new URL(`api/${route}?${new URLSearchParams(parameters)}`, location.origin + location.pathname);
  const response = await fetch(url, { signal: AbortSignal.timeout(PATIENCE) });
  return response.json();
}
