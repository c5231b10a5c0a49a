// The line to the server. Steps wait in a queue that survives a reload, and leave it only once the server has answered.
// Each has a token, so one that is sent twice is still made once.
import { memory, newId } from "./dom.js";

const POLL_MS = 2000;
const RETRY_MS = 1000;

export function ask(route, scenario, body) {
  const headers = { "content-type": "application/json", "x-hubline": "editor" };
  return fetch(`/_hubline/${route}/${scenario}`, { method: "POST", headers, body: JSON.stringify(body) });
}

export class Link {
  // `listener` has: took(state) for each answer, changed() when the queue or the trouble changes, and active().
  constructor({ scenario, view, author }, listener) {
    Object.assign(this, { scenario, author, listener, revision: null, trouble: "", key: `queue:${view}` });
    this.queue = memory.get(this.key) ?? [];
    this.answers = new Map();
    this.sync();
  }

  // `seen` is the revision that the user was looking at when they began the edit.
  send(kind, edit, seen = this.revision) {
    const token = newId("step", 12);
    this.queue.push({ kind, edit, token, seen, author: this.author });
    memory.set(this.key, this.queue);
    this.sync();
    this.listener.changed();
    return new Promise((resolve) => this.answers.set(token, resolve));
  }

  async sync() {
    if (this.busy) return;
    clearTimeout(this.timer);
    this.busy = true;
    const steps = [...this.queue];
    const state = await this.post(steps);
    this.busy = false;
    if (state) {
      this.queue.splice(0, steps.length);
      this.forget(steps);
      this.revision = state.revision;
      this.listener.took(state);
      steps.forEach(({ token }, index) => {
        this.answers.get(token)?.(state.replies[index]);
        this.answers.delete(token);
      });
    }
    this.listener.changed();
    if (this.gone || !(this.queue.length || this.listener.active())) return;
    this.timer = setTimeout(() => this.sync(), !state ? RETRY_MS : this.queue.length ? 0 : POLL_MS);
  }

  // After a page change, a newer link may have added its own steps to the stored queue.
  forget(steps) {
    const done = new Set(steps.map(({ token }) => token));
    if (done.size) memory.set(this.key, (memory.get(this.key) ?? []).filter(({ token }) => !done.has(token)));
  }

  async post(steps) {
    try {
      const response = await ask("sync", this.scenario, { have: this.revision, steps });
      this.gone = response.status === 410;
      this.trouble = response.ok ? "" : await response.text();
      return response.ok ? await response.json() : null;
    } catch {
      this.trouble = "Hubline’s server does not answer. Keep this tab open: your edits are saved once it is back.";
      return null;
    }
  }
}
