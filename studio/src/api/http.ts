// Requests to the server, with the token from the page's address.

const token = new URLSearchParams(location.search).get("token") ?? "";

export class ApiError extends Error {
  constructor(
    message: string,
    readonly code: string,
  ) {
    super(message);
  }
}

async function request(path: string, init: RequestInit = {}, type = "application/json"): Promise<Response> {
  const headers = { Authorization: `Bearer ${token}`, "Content-Type": type };
  const response = await fetch(`/api/${path}`, { ...init, headers, cache: "no-store" }).catch(() => {
    throw new ApiError("drive402 does not answer", "offline");
  });
  if (response.ok) return response;
  const failure = (await response.json().catch(() => ({}))) as { error?: string; code?: string };
  throw new ApiError(failure.error ?? `the server answered ${response.status}`, failure.code ?? "unknown");
}

function replyOf<Reply>(response: Response): Promise<Reply> {
  return response.json().catch(() => {
    throw new ApiError("drive402's reply was cut short", "offline");
  }) as Promise<Reply>;
}

export async function get<Reply>(path: string): Promise<Reply> {
  return replyOf(await request(path));
}

export async function getFile(path: string): Promise<Blob> {
  return (await request(path)).blob();
}

export async function post<Reply = unknown>(path: string, body: object = {}): Promise<Reply> {
  const response = await (body instanceof Blob
    ? request(path, { method: "POST", body }, "application/octet-stream")
    : request(path, { method: "POST", body: JSON.stringify(body) }));
  return replyOf(response);
}

/** A request that outlives the page. */
export function postAtExit(path: string, body: object): void {
  navigator.sendBeacon(`/api/${path}?token=${encodeURIComponent(token)}`, JSON.stringify(body));
}
