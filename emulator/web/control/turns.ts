/** Requests that move the clock take turns, so that their times add up; and commands, as the protocol asks. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();

  take(work: () => Promise<object>): Promise<object> {
    const turn = this.#last.then(work);
    this.#last = turn.catch(() => undefined);
    return turn;
  }
}
