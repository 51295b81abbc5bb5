// Requests to the server. The page's address holds the token, so relative paths carry it.

const STOPPED =
  "That was not done, as midi2score has stopped. Start it again, and use the address that it prints.";

export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.outdated = status === 409; // it was about a score that has since been replaced
    this.stopped = !status || status === 403; // a new server has a new token
  }
}

async function request(path, settings) {
  let response;
  try {
    response = await fetch(path, settings);
  } catch {
    throw new Refusal(STOPPED);
  }
  if (response.ok) return response;
  if (response.status === 403) throw new Refusal(STOPPED, 403);
  const { error } = await response.json().catch(() => ({ error: response.statusText }));
  throw new Refusal(error, response.status);
}

export const get = async (path) => (await request(path)).json();

/** Send a file as it is, or anything else as JSON. */
export async function post(path, data = {}, settings = {}) {
  const json = { headers: { "Content-Type": "application/json" }, body: JSON.stringify(data) };
  const content = data instanceof Blob ? { body: data } : json;
  return (await request(path, { method: "POST", ...content, ...settings })).json();
}

/** A download, under the name that the server gives it. */
export async function getFile(path) {
  const response = await request(path);
  return new File([await response.blob()], decodeURIComponent(response.headers.get("File-Name")));
}
