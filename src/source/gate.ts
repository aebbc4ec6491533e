/** Lets a bounded number of tasks run at once, in the order in which they came. */
export class Gate {
  private readonly waiting = new Set<() => void>();

  constructor(private vacancies: number) {}

  /** Runs `task` when its turn comes. */
  async run<T>(task: () => Promise<T>): Promise<T> {
    if (this.vacancies > 0) this.vacancies--;
    else await new Promise<void>((resolve) => this.waiting.add(resolve));
    try {
      return await task();
    } finally {
      const [next] = this.waiting;
      if (this.waiting.delete(next)) next();
      else this.vacancies++;
    }
  }
}
