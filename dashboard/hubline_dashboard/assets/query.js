// A standing question to one of the server's routes. It is asked again whenever it changes, one request at a time.
import { ask } from "./link.js";

const RETRY_MS = 2000;

/** @template Answer */
export class Query {
  /** The latest answer, which may be to an earlier question. @type {Answer | null} */
  answer = null;
  hasFailed = false;
  #wanted = "";
  #answered = "";
  #isAsking = false;
  /** @type {number | undefined} */
  #timer;

  /**
   * @param {object} options
   * @param {string} options.route
   * @param {number} options.scenario
   * @param {number} options.delayMs For how long a question must stay the same before it is asked.
   * @param {() => boolean} options.isActive
   * @param {() => void} options.onAnswer Called after a failure too.
   */
  constructor(options) {
    this.options = options;
  }

  get isCurrent() {
    return this.#wanted === this.#answered;
  }

  /**
   * Sets the question. It should hold whatever the answer depends on, such as the revision.
   * @param {object} question
   */
  want(question) {
    const wanted = JSON.stringify(question);
    if (wanted === this.#wanted) return;
    this.#wanted = wanted;
    if (this.options.delayMs) this.#askAfter(this.options.delayMs);
    else this.#ask();
  }

  /** @param {number} delayMs */
  #askAfter(delayMs) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#ask(), delayMs);
  }

  async #ask() {
    const { route, scenario, delayMs, isActive, onAnswer } = this.options;
    if (this.#isAsking || this.isCurrent || !isActive()) return;
    const asked = this.#wanted;
    this.#isAsking = true;
    const answer = await ask(route, scenario, JSON.parse(asked))
      .then((response) => (response.ok ? response.json() : null))
      .catch(() => null);
    this.#isAsking = false;
    this.hasFailed = !answer;
    if (answer) {
      this.answer = answer;
      this.#answered = asked;
    }
    if (!this.isCurrent) this.#askAfter(answer ? delayMs : RETRY_MS);
    onAnswer();
  }
}
