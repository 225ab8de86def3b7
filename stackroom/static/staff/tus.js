// Sends a file by the tus protocol. It goes on by itself after a break, and after a reload if it is chosen again.

export const LARGE = 4 * 1024 * 1024; // a smaller file is quicker to send again than to resume
const CHUNK = 64 * 1024 * 1024;
const SAMPLE = 64 * 1024;
const SILENCE_MS = 60_000;
const LONGEST_PAUSE_MS = 15_000;
const PATIENCE_MS = 30 * 60_000;
const PASSING = [0, 408, 409, 423, 429, 500, 502, 503, 504];

/** The server's refusal, or with no message a server that is out of reach. */
export class Stopped extends Error {}

/** Resolve to the finished request, whose status is 0 if the connection broke or fell silent. */
function ask(method, url, headers, body = null, onProgress = null) {
  return new Promise((done) => {
    const request = new XMLHttpRequest(); // fetch() tells nothing of an upload's progress
    let watch;
    function alive(patience = SILENCE_MS) {
      clearTimeout(watch);
      watch = setTimeout(() => request.abort(), patience);
    }
    request.open(method, url);
    request.responseType = "json";
    for (const pair of Object.entries({ "Tus-Resumable": "1.0.0", ...headers })) request.setRequestHeader(...pair);
    request.upload.onprogress = (event) => (alive(), onProgress?.(event.loaded));
    request.onloadend = () => (clearTimeout(watch), done(request));
    alive();
    request.send(body);
  });
}

function encode(metadata) {
  const base64 = (text) => btoa(Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(""));
  return Object.entries(metadata).map(([key, value]) => `${key} ${base64(value)}`).join(",");
}

/** Tell files apart by name, size, date and some of their bytes. */
async function fingerprint(file) {
  let hash = 0x811c9dc5;
  for (const at of [0, file.size / 2, file.size - SAMPLE].map((at) => Math.max(0, Math.floor(at)))) {
    for (const byte of new Uint8Array(await file.slice(at, at + SAMPLE).arrayBuffer())) hash = Math.imul(hash ^ byte, 0x01000193);
  }
  return `upload ${JSON.stringify([file.name, file.size, file.lastModified, hash])}`;
}

/** A browser may refuse storage. Uploads then resume within the page only. */
function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

function remember(key, value) {
  try {
    if (value) localStorage.setItem(key, JSON.stringify(value));
    else localStorage.removeItem(key);
  } catch {
    // as above
  }
}

/** Return what was remembered of an unfinished upload of this file: its `url`, `metadata` and `fields`. */
export async function unfinished(file) {
  return recall(await fingerprint(file).catch(() => ""));
}

function pause(milliseconds) {
  return new Promise((done) => {
    setTimeout(done, milliseconds);
    addEventListener("online", done, { once: true });
  });
}

/** Resolve to the receipt, or throw `Stopped`. `fields` are kept for `unfinished`. */
export async function sendResumably(file, { endpoint, metadata: given, fields, csrf, onProgress, onBreak }) {
  const metadata = encode({ ...given, filename: file.name });
  const key = await fingerprint(file);
  const signed = { "X-CSRFToken": csrf };
  const earlier = recall(key);
  let url = earlier?.metadata === metadata ? earlier.url : null; // other rights, or another record, start anew
  if (earlier && !url) await ask("DELETE", earlier.url, signed);
  let offset = null; // unknown, until the server says

  function next() {
    if (!url) return ask("POST", endpoint, { ...signed, "Upload-Length": file.size, "Upload-Metadata": metadata });
    if (offset === null || offset === file.size) return ask("GET", url, {});
    const headers = { ...signed, "Upload-Offset": offset, "Content-Type": "application/offset+octet-stream" };
    return ask("PATCH", url, headers, file.slice(offset, offset + chunk), (sent) => onProgress((offset + sent) / file.size));
  }

  let [chunk, furthest, failures, progressed] = [CHUNK, 0, 0, Date.now()];
  for (;;) {
    const answer = await next();
    if (answer.status >= 200 && answer.status < 300) {
      if (answer.response?.receipt) return remember(key, null), answer.response.receipt;
      if (!url) remember(key, { url: (url = answer.getResponseHeader("Location")), metadata, fields });
      offset = Number(answer.getResponseHeader("Upload-Offset"));
      if (offset > furthest) [furthest, failures, progressed] = [offset, 0, Date.now()];
      onProgress(offset / file.size);
    } else if (answer.status === 404 && url && failures++ < 3) {
      [url, offset, furthest] = [null, null, 0];
    } else if (answer.status === 413 && url && chunk > SAMPLE) {
      [chunk, offset] = [chunk / 4, null]; // a proxy's limit
    } else if (PASSING.includes(answer.status) && Date.now() - progressed < PATIENCE_MS) {
      await file.slice(0, 1).arrayBuffer(); // throws if it is the file that has gone or changed
      offset = null;
      onBreak();
      await pause(Math.min(LONGEST_PAUSE_MS, 500 * 2 ** failures++));
    } else {
      throw new Stopped(answer.status === 401 ? "" : (answer.response?.error ?? ""));
    }
  }
}
