// Every request of a reader, so that one refusal stops them all.

const REFUSALS = [401, 403, 404];
const BUSY = [429, 503];

export class Connection {
  #stop = new AbortController();

  /** `probe` is an address that answers for as long as the visitor may read. */
  constructor(probe, onRefused) {
    this.probe = probe;
    this.onRefused = onRefused;
    this.signal = this.#stop.signal;
  }

  async get(url, tries = 3) {
    const response = await fetch(url, { signal: this.signal });
    if (response.ok) return response;
    if (BUSY.includes(response.status) && tries > 1) {
      const seconds = Math.min(Number(response.headers.get("Retry-After")) || 1, 10);
      await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
      return this.get(url, tries - 1);
    }
    if (REFUSALS.includes(response.status)) await this.check();
    const plain = response.status === 422 && response.headers.get("Content-Type")?.startsWith("text/plain");
    throw Object.assign(new Error(`${response.status} from ${url}`), { reason: plain ? await response.text() : "" });
  }

  /** One missing page is no refusal of the object, so ask about the object. */
  async check() {
    const response = await fetch(this.probe, { method: "HEAD", signal: this.signal }).catch(() => null);
    if (REFUSALS.includes(response?.status) && !this.signal.aborted) this.onRefused();
  }

  close() {
    this.#stop.abort();
  }
}
