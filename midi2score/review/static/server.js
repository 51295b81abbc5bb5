// Requests to the server. The page's address holds the token, so relative paths carry it.

export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.outdated = status === 409; // it was about a score that has since been replaced
  }
}

async function request(path, settings) {
  let response;
  try {
    response = await fetch(path, settings);
  } catch {
    throw new Refusal(
      "midi2score has stopped. Start it again and open the file: your corrections were saved.",
    );
  }
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: response.statusText }));
  throw new Refusal(error, response.status);
}

export const get = async (path) => (await request(path)).json();

/** Send a file as it is, or anything else as JSON. */
export async function post(path, data = {}) {
  const json = { headers: { "Content-Type": "application/json" }, body: JSON.stringify(data) };
  return (
    await request(path, { method: "POST", ...(data instanceof Blob ? { body: data } : json) })
  ).json();
}

/** A download, under the name that the server gives it. */
export async function getFile(path) {
  const response = await request(path);
  return new File([await response.blob()], decodeURIComponent(response.headers.get("File-Name")));
}
