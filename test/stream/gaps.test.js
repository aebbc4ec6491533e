import { GapBudget } from '#internal/stream/decode/gap-budget.js';
import { expectError } from '../support/assertions.js';

describe("a live stream's gapSeconds", () => {
  /** Counts a part at 1 kHz in which `held` frames follow each of these pauses. */
  function part(budget, pauses, held = 20) {
    budget.nextPart();
    let position = 0;
    for (const pause of pauses) {
      budget.count([{ position: position + pause, duration: held }], position, 1000);
      position += pause + held;
    }
  }
  const budgetOf = () => new GapBudget({ gapSeconds: 600 });

  it('counts the silence of all its parts, and of all the gaps in one', () => {
    const budget = budgetOf();
    part(budget, [500_000], 1000);
    expectError(() => part(budget, [500_000]), 'LIMIT', /999, over the limit of 600/);
    expectError(() => part(budgetOf(), [500_000, 500_000]), 'LIMIT', /gapSeconds/);
  });

  it('lets a call pause for ever, in one part or in many, and no more than that', () => {
    const budget = budgetOf();
    part(budget, Array(100_000).fill(400));
    for (let i = 0; i < 3000; i++) part(budget, Array(30).fill(400));
    part(budget, Array(100).fill(590_000), 2000);
    expectError(() => part(budget, [601_000]), 'LIMIT', /gapSeconds/);
  });
});
