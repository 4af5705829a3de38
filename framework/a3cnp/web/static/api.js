// Requests to the site's API.

// A proxy may serve the site under a path, and this file lies one folder below it.
const API = new URL("../api/", import.meta.url);
// Longer than any reply takes, and short enough to notice a dead connection before a person does.
const TIMEOUT_MS = 15_000;

/** Resolves to `{status, body}`, never rejects. The status is 0 if no whole reply came. */
export async function call(method, path, { token, json, read = "json" } = {}) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  if (json) headers["Content-Type"] = "application/json";
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), TIMEOUT_MS);
  try {
    const request = { method, headers, body: JSON.stringify(json), signal: timeout.signal };
    const response = await fetch(new URL(path, API), request);
    const body = response.status === 204 ? {} : await response[response.ok ? read : "json"]();
    return { status: response.status, body };
  } catch {
    // Also a page that is not JSON, from a proxy or a captive portal: the site did not speak.
    return { status: 0, body: {} };
  } finally {
    clearTimeout(timer);
  }
}

/** The last part of this page's address, which is the secret of its link. */
export const secret = location.pathname.split("/").pop();

export function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
